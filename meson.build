project(
  'magtense-cyl', 'c', 'fortran',
  version: '0.1.0',
  meson_version: '>=1.2',
  default_options: ['buildtype=release', 'fortran_std=f2018'],
)

py = import('python').find_installation(pure: false)
fortran = meson.get_compiler('fortran')
if fortran.get_id() != 'gcc' or fortran.version().version_compare('<12')
  error('magtense-cyl needs gfortran 12 or later')
endif

# Every array is on the stack, which makes the routines reentrant and spares them malloc.
add_project_arguments('-frecursive', '-fstack-arrays', '-fno-semantic-interposition',
                      language: 'fortran')
if get_option('checked')
  add_project_arguments('-O1', '-g', '-fcheck=bounds,do,mem,pointer', '-finit-real=snan',
                        '-DNO_WIDE_REALS', language: 'fortran')
endif

# Python does not search PATH for a module's DLLs, so on Windows the runtime goes into each module.
if host_machine.system() == 'windows'
  if meson.get_compiler('c').get_argument_syntax() != 'gcc'
    error('The C compiler must be the one that comes with gfortran: set CC=gcc')
  endif
  add_project_link_arguments('-static', language: ['c', 'fortran'])
endif

subdir('fortran')

caches = run_command(
  py, '-c', '''
import os, pathlib, sys
os.chdir(sys.argv[1])
print(*pathlib.Path().rglob("__pycache__"), sep="\n")''',
  meson.current_source_dir() / 'magtense_cyl',
  check: true,
).stdout().split()
install_subdir('magtense_cyl', install_dir: py.get_install_dir(), install_tag: 'python-runtime',
               exclude_directories: caches)
