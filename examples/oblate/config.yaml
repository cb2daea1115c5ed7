# A made-up oblate galaxy. Its true ml is 4, its inclination is 65 degrees, and its halo has f = 30.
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
      inclination: { lo: 56, hi: 90 } # degrees
    kinematics:
      ifu:
        datafile: kinematics.ecsv
        aperturefile: aperture.dat
        binfile: bins.dat

system_parameters:
  ml: { lo: 2, hi: 7 }

inference_settings:
  effort: quick # standard or thorough for results to publish
