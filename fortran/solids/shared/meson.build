# Batches of (tile, point) pairs, which other vector modules may use without the solids.
batch_sources = kinds_sources + files('aligned.f90', 'grouping.f90', 'pairs.F90')

solid_sources += batch_sources + files(
  'arc_pair.f90',
  'arc_pole.f90',
  'arcs.f90',
  'extrusion.f90',
  'fan.f90',
  'shapes.f90',
  'sides.f90',
)

# Meson does not follow Fortran's `include`, so it compiles copies that are renewed together.
including = ['arc_rule.f90', 'lines.f90', 'pair_nodes.f90', 'polar.f90', 'rectangle.f90',
             'ring_elliptic.f90']
together = including + ['quick_root.inc']
copies = custom_target(input: together, output: together, command: copy_inputs)
foreach i : range(including.length())
  solid_sources += copies[i]
endforeach
