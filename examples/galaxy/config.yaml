# A made-up galaxy whose true ml is 4 and whose true halo has f = 30. grid.yaml fits it as DYNAMITE would.
system_attributes:
  name: Example
  distMPc: 20

system_components:
  bh:
    type: Plummer
    parameters:
      m: { value: 8.0, logarithmic: true } # log10 of solar masses
      a: { value: 0.001 } # softening, arcsec
  halo:
    type: NFW
    parameters:
      c: { value: 8 }
      f: { value: 30 } # M200 over the stellar mass
  stars:
    type: TriaxialVisibleComponent
    mge_pot: mge.ecsv
    mge_lum: mge.ecsv
    parameters:
      q: { value: 0.55 }
      p: { value: 0.95 }
      u: { value: 0.99 }
    kinematics:
      ifu:
        datafile: kinematics.ecsv
        aperturefile: aperture.dat
        binfile: bins.dat

system_parameters:
  ml: { lo: 2, hi: 7 }

inference_settings:
  effort: quick # standard or thorough for results to publish
