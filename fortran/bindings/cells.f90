!> The iron solver's cells and their equations as f2py sees them: flat routines that match
!> cells.pyf, whose arrays have their indices in the opposite order.
module cell_bindings
   use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_double
   use arnoldi, only: extend_basis
   use curves, only: on_curve, magnetize, linearize
   use dissection, only: dissect, key_count
   use factors, only: factorize, substitute, element_product
   use fronts, only: plan_fronts
   use grid, only: measure_face, mesh_block
   use pyramids, only: describe_pyramids, cell_matrices, cell_fields, cell_outflows, table_rows
   use recovery, only: interpolate
   implicit none (type, external)
   private
   public :: measure, block_mesh, side_table, matrices, fields, outflows, tree, analyse, factor, &
             solve, multiply, gmres_step, curve, magnetization, tangent, recover, apply_each

contains

   subroutine measure(ring, n, corners, area, normal, centre) bind(c)
      integer(c_int), intent(in) :: ring, n
      real(c_double), intent(in) :: corners(3, 4, n)
      real(c_double), intent(out) :: area(n), normal(3, n), centre(3, n)
      integer :: i

      do i = 1, n
         call measure_face(corners(:, :, i), ring /= 0, area(i), normal(:, i), centre(:, i))
      end do
   end subroutine measure

   subroutine block_mesh(ring, a, b, c, nodes, offset, n, most, faces, corners, cells, slots, &
                         volume, centre) bind(c)
      integer(c_int), intent(in) :: ring, a, b, c, offset, n, most
      real(c_double), intent(in) :: nodes(3, c, b, a)
      integer(c_int), intent(out) :: faces, cells(2, most), slots(2, most)
      real(c_double), intent(out) :: corners(3, 4, most), volume(n), centre(3, n)

      call mesh_block(ring /= 0, nodes, offset, faces, corners, cells, slots, volume, centre)
   end subroutine block_mesh

   subroutine side_table(m, first, volume, n, area, normal, arm, table) bind(c)
      integer(c_int), intent(in) :: m, n, first(m)
      real(c_double), intent(in) :: volume(m - 1), area(n), normal(3, n), arm(3, n)
      real(c_double), intent(out) :: table(table_rows, n)

      call describe_pyramids(first, volume, area, normal, arm, table)
   end subroutine side_table

   subroutine matrices(m, first, n, table, x, entries, values) bind(c)
      integer(c_int), intent(in) :: m, n, entries, first(m)
      real(c_double), intent(in) :: table(table_rows, n), x(3, 3, n)
      real(c_double), intent(out) :: values(entries)

      call cell_matrices(first, table, x, values)
   end subroutine matrices

   subroutine fields(m, first, n, table, face, x, m0, jumps, faces, potential, h, mag) bind(c)
      integer(c_int), intent(in) :: m, n, faces, first(m), face(n)
      real(c_double), intent(in) :: table(table_rows, n), x(3, 3, n), m0(3, n), jumps(n)
      real(c_double), intent(in) :: potential(faces)
      real(c_double), intent(out) :: h(3, n), mag(3, n)

      call cell_fields(first, face, table, x, m0, jumps, potential, h, mag)
   end subroutine fields

   subroutine outflows(m, first, n, table, vectors, flux) bind(c)
      integer(c_int), intent(in) :: m, n, first(m)
      real(c_double), intent(in) :: table(table_rows, n), vectors(3, n)
      real(c_double), intent(out) :: flux(n)

      call cell_outflows(first, table, vectors, flux)
   end subroutine outflows

   subroutine tree(cells, keys, first, n, neighbour, nodes, parent, leaf) bind(c)
      integer(c_int), intent(in) :: cells, n, first(cells + 1), neighbour(n)
      real(c_double), intent(in) :: keys(key_count, cells)
      integer(c_int), intent(out) :: nodes, parent(2*cells), leaf(cells)

      call dissect(cells, keys, first, neighbour, nodes, parent, leaf)
   end subroutine tree

   subroutine analyse(n, nodes, parent, m, leaf, first, uses, unknown, room, plan, elements, rows, &
                      entries) bind(c)
      integer(c_int), intent(in) :: n, nodes, m, uses, room
      integer(c_int), intent(in) :: parent(nodes), leaf(m), first(m + 1), unknown(uses)
      integer(c_int), intent(out) :: plan(4, nodes + 1), elements(m), rows(room)
      integer(c_int64_t), intent(out) :: entries

      call plan_fronts(n, parent, leaf, first, unknown, plan, elements, rows, entries)
   end subroutine analyse

   subroutine factor(n, nodes, plan, room, rows, m, elements, first, uses, unknown, count, values, &
                     entries, panels) bind(c)
      integer(c_int), intent(in) :: n, nodes, room, m, uses, count
      integer(c_int), intent(in) :: plan(4, nodes), rows(room), elements(m), first(m + 1)
      integer(c_int), intent(in) :: unknown(uses)
      integer(c_int64_t), intent(in) :: entries
      real(c_double), intent(in) :: values(count)
      real(c_double), intent(out) :: panels(entries)

      call factorize(n, plan, elements, rows, first, unknown, values, panels)
   end subroutine factor

   subroutine solve(nodes, plan, room, rows, entries, panels, n, right, x) bind(c)
      integer(c_int), intent(in) :: nodes, room, n, plan(4, nodes), rows(room)
      integer(c_int64_t), intent(in) :: entries
      real(c_double), intent(in) :: panels(entries), right(n)
      real(c_double), intent(out) :: x(n)

      call substitute(plan, rows, panels, right, x)
   end subroutine solve

   subroutine multiply(m, first, uses, unknown, count, values, n, x, y) bind(c)
      integer(c_int), intent(in) :: m, uses, count, n, first(m), unknown(uses)
      real(c_double), intent(in) :: values(count), x(n)
      real(c_double), intent(out) :: y(n)

      call element_product(first, unknown, values, x, y)
   end subroutine multiply

   subroutine gmres_step(k, n, w, m, basis, r, notes) bind(c)
      integer(c_int), intent(in) :: k, n, m
      real(c_double), intent(inout) :: w(n), basis(n, m), r(m, m), notes(m, 4)

      call extend_basis(k, w, basis, r, notes(:, 3:), notes(:, 1), notes(:, 2))
   end subroutine gmres_step

   subroutine curve(m, knots, cubics, n, h, value, slope) bind(c)
      integer(c_int), intent(in) :: m, n
      real(c_double), intent(in) :: knots(m), cubics(m - 1, 4), h(n)
      real(c_double), intent(out) :: value(n), slope(n)
      integer :: i, k

      k = 1
      do i = 1, n
         call on_curve(knots, cubics, h(i), k, value(i), slope(i))
      end do
   end subroutine curve

   subroutine magnetization(m, knots, cubics, number, n, law, h, mag) bind(c)
      integer(c_int), intent(in) :: m, number, n, law(n)
      real(c_double), intent(in) :: knots(m), cubics(m - 1, 4), h(3, n)
      real(c_double), intent(inout) :: mag(3, n)

      call magnetize(knots, cubics, number, law, h, mag)
   end subroutine magnetization

   subroutine tangent(m, knots, cubics, number, n, law, symmetric, h, mag, x) bind(c)
      integer(c_int), intent(in) :: m, number, n, law(n), symmetric
      real(c_double), intent(in) :: knots(m), cubics(m - 1, 4), h(3, n), mag(3, n)
      real(c_double), intent(inout) :: x(3, 3, n)

      call linearize(knots, cubics, number, law, symmetric /= 0, h, mag, x)
   end subroutine tangent

   subroutine recover(degree, powers, na, a, nb, b, nc, c, k, means, n, points, values) bind(c)
      integer(c_int), intent(in) :: degree, powers(3), na, nb, nc, k, n
      real(c_double), intent(in) :: a(na), b(nb), c(nc), means(k, nc - 1, nb - 1, na - 1)
      real(c_double), intent(in) :: points(3, n)
      real(c_double), intent(out) :: values(k, n)

      call interpolate(degree, powers, a, b, c, means, points, values)
   end subroutine recover

   subroutine apply_each(n, x, v, products) bind(c)
      integer(c_int), intent(in) :: n
      real(c_double), intent(in) :: x(3, 3, n), v(3, n)
      real(c_double), intent(out) :: products(3, n)
      integer :: i

      do i = 1, n
         products(:, i) = x(1, :, i)*v(1, i) + x(2, :, i)*v(2, i) + x(3, :, i)*v(3, i)
      end do
   end subroutine apply_each
end module cell_bindings
