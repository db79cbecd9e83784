fs = import('fs')
folder = meson.project_source_root() / fs.expanduser(get_option('quadpack'))
if not fs.is_dir(folder)
  error('The option quadpack names "@0@", which is not a folder'.format(folder))
endif

listing = run_command(py, files('list_sources.py'), folder, check: false)
if listing.returncode() != 0
  error(listing.stderr().strip())
endif

# Copies, so that no space in a path reaches Meson's scan for Fortran modules.
copies = []
foreach name : listing.stdout().strip().splitlines()
  copies += configure_file(input: folder / name, output: name.underscorify() + '.f', copy: true)
endforeach

# The linker takes from an archive only what is still undefined. So the folder's own d1mach and
# xerror win over these, and its routines that dqags does not call may lack what they need.
fallbacks = static_library('quadpack_fallbacks', 'd1mach.f90', 'xerror.f90', pic: true)
quadpack = static_library('quadpack', copies, override_options: ['fortran_std=legacy'], pic: true)
dqags = declare_dependency(link_with: [quadpack, fallbacks])

executable('dqags_is_complete', 'dqags_is_complete.f90', dependencies: dqags)
