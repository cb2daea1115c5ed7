# A made-up galaxy whose true ml is 4. `npm run example:make` regenerates its data files.
system_attributes:
  name: Example
  distMPc: 20

system_components:
  bh:
    type: Plummer
    parameters:
      m: { value: 8.0, logarithmic: true, fixed: true } # log10 of solar masses
      a: { value: 0.001, fixed: true } # softening, arcsec
  halo:
    type: NFW
    parameters:
      c: { value: 8, fixed: true }
      f: { value: 30, fixed: true } # M200 over the stellar mass
  stars:
    type: TriaxialVisibleComponent
    mge_pot: mge.ecsv
    mge_lum: mge.ecsv
    parameters:
      q: { value: 0.55, fixed: true }
      p: { value: 0.95, fixed: true }
      u: { value: 0.99, fixed: true }
    kinematics:
      ifu:
        type: GaussHermite
        datafile: kinematics.ecsv
        aperturefile: aperture.dat
        binfile: bins.dat
        hist_width: 1200 # km/s; enough for the lowest ml

system_parameters:
  ml:
    value: 3.5
    fixed: false
    par_generator_settings: { lo: 2, hi: 7, step: 0.4, minstep: 0.1 }

orblib_settings:
  nE: 16
  nI2: 9
  nI3: 7
  dithering: 1
  logrmin: -0.4
  logrmax: 1.8

weight_solver_settings:
  number_GH: 4

parameter_space_settings:
  generator_type: LegacyGridSearch
  which_chi2: kinchi2
  generator_settings:
    threshold_del_chi2_abs: 1
  stopping_criteria:
    n_max_mods: 20

io_settings:
  input_directory: .
  output_directory: output
