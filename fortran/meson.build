# The command of a custom target that copies its inputs into the build folder.
copy_inputs = [py, '-c', 'import shutil, sys; [shutil.copy(f, sys.argv[1]) for f in sys.argv[2:]]',
               '@OUTDIR@', '@INPUT@']

# Any folder may add an entry, name: [files('template.pyf'), sources]. It is built once for each
# instruction set as magtense_cyl._<name>_<set>, which also replaces @NAME@ in the template.
vector_modules = {}

subdir('special')
subdir('quadpack')
subdir('paper')
subdir('solids')
subdir('driver')
subdir('summation')
subdir('potentials')
subdir('iron')
subdir('cells')
subdir('bindings')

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

# GCC keeps vectors on the stack as if that were aligned to their size, which it cannot be on
# Windows. The assembler can turn those moves into unaligned ones, which are no slower.
unaligned = ['-Wa,-muse-unaligned-vector-move']
if host_machine.system() != 'windows' or host_machine.cpu_family() != 'x86_64'
  unaligned = []
elif not meson.get_compiler('c').has_argument(unaligned[0])
  warning('The AVX kernels need binutils 2.38 or later on Windows; building the baseline only')
  instruction_sets = {'baseline': instruction_sets['baseline']}
  unaligned = []
endif

# None of these changes a result. Without traps, the compiler may evaluate both arms of a merge.
vector_args = ['-fno-trapping-math', '-finline-limit=400', '--param=vect-epilogues-nomask=0',
               '-fno-tree-loop-distribute-patterns'] + unaligned

# name: [interface, sources, compiler arguments, dependencies]
modules = {'_paper': paper_module + [[], dqags]}
foreach set, args : instruction_sets
  if set not in get_option('instruction_sets')
    continue
  endif
  foreach name, parts : vector_modules
    module = '_@0@_@1@'.format(name, set)
    interface = configure_file(input: parts[0], output: module + '.pyf',
                               configuration: {'NAME': module})
    modules += {module: [interface, parts[1], vector_args + args, []]}
  endforeach
endforeach
if modules.keys() == ['_paper']
  error('The option instruction_sets must name one that this build offers: '
        + ', '.join(instruction_sets.keys()))
endif

if get_option('driver')
  subdir('cross')
  subdir_done()
endif

numpy_folders = run_command(
  py, '-c', 'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true,
).stdout().strip().splitlines()

# An editable install rebuilds on import, with the Meson, Ninja and NumPy that first built it. If
# pip isolates the build, it deletes those afterwards. Such installs build in build/<Python's tag>.
editable = meson.project_build_root().startswith(meson.project_source_root() / 'build' / 'cp')
if editable and numpy_folders[0].contains('pip-build-env-')
  error('''An editable install rebuilds on import, so it cannot use pip's temporary build tools.
Run `make dev`, or in an activated environment:
    pip install meson-python ninja numpy
    pip install --no-build-isolation -e .''')
endif

f2py_args = ['-I' + numpy_folders[0], '-I' + numpy_folders[1],
             '-DNPY_NO_DEPRECATED_API=NPY_1_9_API_VERSION']
f2py_runtime = static_library(
  'f2py_runtime',
  configure_file(input: numpy_folders[1] / 'fortranobject.c', output: 'fortranobject.c', copy: true),
  c_args: f2py_args, dependencies: py.dependency(), pic: true,
)

foreach module, parts : modules
  wrapper = custom_target(
    module + '_wrapper',
    input: parts[0],
    output: module + 'module.c',
    command: [py, '-m', 'numpy.f2py', '@INPUT@', '--quiet', '--build-dir', '@OUTDIR@'],
  )
  py.extension_module(
    module, wrapper, parts[1],
    c_args: f2py_args, fortran_args: parts[2], dependencies: parts[3],
    link_with: f2py_runtime, link_language: 'fortran',
    install: true, subdir: 'magtense_cyl',
  )
endforeach

py.extension_module(
  '_processor', processor_sources,
  c_args: '-DFORTRAN_COMPILER="gfortran @0@"'.format(fortran.version()),
  install: true, subdir: 'magtense_cyl',
)
