numpy_folders = run_command(
  py, '-c', 'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true,
).stdout().strip().splitlines()
f2py_args = ['-I' + numpy_folders[0], '-I' + numpy_folders[1],
             '-DNPY_NO_DEPRECATED_API=NPY_1_9_API_VERSION']
f2py_runtime = static_library(
  'f2py_runtime',
  configure_file(input: numpy_folders[1] / 'fortranobject.c', output: 'fortranobject.c', copy: true),
  c_args: f2py_args, dependencies: py.dependency(), pic: true,
)

subdir('quadpack')

paper_sources = quadpack_sources + files(
  'special/kinds.f90',
  'special/carlson.f90',
  'paper/assembly.f90',
  'paper/elementary.f90',
  'paper/elliptic.f90',
  'paper/estimates.f90',
  'paper/helpers.f90',
  'paper/numerical.f90',
  'paper/quadpack_interface.f90',
  'paper/rotation.f90',
  'paper/validity.f90',
  'bindings/paper.f90',
)

kernel_sources = files(
  'special/kinds.f90',
  'special/complete_elliptic.f90',
  'special/gauss.f90',
  'special/node_counts.f90',
  'special/symmetric_elliptic.f90',
  'special/vector_math.f90',
  'special/wide_kinds.f90',
  'solids/arc_pole.f90',
  'solids/arc_rule.f90',
  'solids/arcs.f90',
  'solids/averaged_prism.f90',
  'solids/averaged_prism_corners.f90',
  'solids/averaged_prism_transform.f90',
  'solids/catalogue.f90',
  'solids/circ_piece.f90',
  'solids/coil.f90',
  'solids/ellipsoid.f90',
  'solids/extrusion.f90',
  'solids/fan.f90',
  'solids/grouping.f90',
  'solids/lines.f90',
  'solids/pairs.F90',
  'solids/polar.f90',
  'solids/prism.f90',
  'solids/prism_tensor.f90',
  'solids/rectangle.f90',
  'solids/ring_elliptic.f90',
  'solids/segment.f90',
  'solids/segment_shape.f90',
  'solids/shapes.f90',
  'solids/sides.f90',
  'solids/sphere.f90',
  'solids/tetrahedron.f90',
  'solids/tetrahedron_layout.f90',
  'solids/tetrahedron_precisions.f90',
  'driver/frames.f90',
  'driver/records.f90',
  'driver/sweep.f90',
  'bindings/kernels.f90',
)

# The checked build pads to eight lanes, as AVX-512 does, so any processor can test that too.
instruction_sets = {'baseline': [get_option('checked') ? '-DLANES=8' : '-DLANES=4']}
if host_machine.cpu_family() == 'x86_64' and not get_option('checked')
  instruction_sets += {
    'avx2': ['-DLANES=4', '-mavx2', '-mfma', '-mno-avx256-split-unaligned-load',
             '-mno-avx256-split-unaligned-store'],
    'avx512': ['-DLANES=8', '-mavx2', '-mfma', '-mavx512f', '-mavx512dq', '-mavx512vl',
               '-mprefer-vector-width=512'],
  }
endif

# None of these changes a result. Without traps, the compiler may evaluate both arms of a merge.
vector_args = ['-fno-trapping-math', '-finline-limit=400', '--param=vect-epilogues-nomask=0',
               '-fno-tree-loop-distribute-patterns']

modules = {'_paper': [files('bindings/paper.pyf'), paper_sources, []]}
foreach name, args : instruction_sets
  module = '_kernels_' + name
  interface = configure_file(input: 'bindings/kernels.pyf', output: module + '.pyf',
                             configuration: {'NAME': module})
  modules += {module: [interface, kernel_sources, vector_args + args]}
endforeach

foreach module, parts : modules
  wrapper = custom_target(
    module + '_wrapper',
    input: parts[0],
    output: module + 'module.c',
    command: [py, '-m', 'numpy.f2py', '@INPUT@', '--quiet', '--build-dir', '@OUTDIR@'],
  )
  py.extension_module(
    module, wrapper, parts[1],
    c_args: f2py_args, fortran_args: parts[2], link_with: f2py_runtime, link_language: 'fortran',
    install: true, subdir: 'magtense_cyl',
  )
endforeach

py.extension_module(
  '_processor', 'bindings/processor.c',
  c_args: '-DFORTRAN_COMPILER="gfortran @0@"'.format(fortran.version()),
  install: true, subdir: 'magtense_cyl',
)
