!> Fast summation as f2py sees it: flat routines that match summation.pyf. Indices count from 0.
module summation_bindings
   use, intrinsic :: iso_c_binding, only: c_int, c_double
   use gauss, only: tabulate_gauss
   use harmonics, only: tabulate_recurrence, shape_moments
   use rotations, only: tabulate_exchange
   use translations, only: tabulate_shifts, translate, expand_bodies
   use trees, only: build_tree, weigh_cells
   use pairing, only: demand, pair_cells, tabulate_binomials
   implicit none (type, external)
   private
   public :: prepare, grow, integrate, expand, carry, convert, weigh, pair

contains

   !> Call once, before anything else.
   subroutine prepare() bind(c, name="summation_prepare")
      call tabulate_gauss()
      call tabulate_recurrence()
      call tabulate_exchange()
      call tabulate_shifts()
      call tabulate_binomials()
   end subroutine prepare

   !> See build_tree.
   subroutine grow(n, leaf, items, order, links, spheres, cells) bind(c, name="summation_grow")
      integer(c_int), intent(in) :: n, leaf
      real(c_double), intent(inout) :: items(4, n)
      integer(c_int), intent(out) :: order(n), links(4, 2*n), cells
      real(c_double), intent(out) :: spheres(4, 2*n)

      call build_tree(n, leaf, items, order, links, spheres, cells)
   end subroutine grow

   !> See shape_moments. The degrees are those below `order`.
   subroutine integrate(order, k, n, nodes, weights, stretches, moments) &
      bind(c, name="summation_integrate")
      integer(c_int), intent(in) :: order, k, n
      real(c_double), intent(in) :: nodes(3, k), weights(k), stretches(3, 3, n)
      real(c_double), intent(out) :: moments(order**2, n)
      integer :: i

      do i = 1, n
         call shape_moments(order - 1, nodes, weights, stretches(:, :, i), moments(:, i))
      end do
   end subroutine integrate

   !> See expand_bodies.
   subroutine expand(order, shapes, n, cells, moments, shape, frames, magnetization, spheres, &
                     cell, cell_spheres, res) bind(c, name="summation_expand")
      integer(c_int), intent(in) :: order, shapes, n, cells, shape(n), cell(n)
      real(c_double), intent(in) :: moments(order**2, shapes), frames(3, 3, n)
      real(c_double), intent(in) :: magnetization(3, n), spheres(4, n), cell_spheres(4, cells)
      real(c_double), intent(inout) :: res((order + 1)**2, cells)

      call expand_bodies(order, moments, shape, frames, magnetization, spheres, cell, &
                         cell_spheres, res)
   end subroutine expand

   !> See translate: within one array.
   subroutine carry(kind, n, terms, cells, moves, spheres, res) bind(c, name="summation_carry")
      integer(c_int), intent(in) :: kind, n, terms, cells, moves(4, n)
      real(c_double), intent(in) :: spheres(4, cells)
      real(c_double), intent(inout) :: res(terms, cells)

      call translate(kind, moves, spheres, spheres, res)
   end subroutine carry

   !> See translate: from one array to another.
   subroutine convert(kind, n, given_terms, given_cells, terms, cells, moves, given_spheres, &
                      given, spheres, res) bind(c, name="summation_convert")
      integer(c_int), intent(in) :: kind, n, given_terms, given_cells, terms, cells, moves(4, n)
      real(c_double), intent(in) :: given_spheres(4, given_cells), spheres(4, cells)
      real(c_double), intent(in) :: given(given_terms, given_cells)
      real(c_double), intent(inout) :: res(terms, cells)

      call translate(kind, moves, given_spheres, spheres, res, given)
   end subroutine convert

   !> See weigh_cells.
   subroutine weigh(order, cells, n, links, spheres, expansions, items, strengths, powers) &
      bind(c, name="summation_weigh")
      integer(c_int), intent(in) :: order, cells, n, links(4, cells)
      real(c_double), intent(in) :: spheres(4, cells), expansions((order + 1)**2, cells)
      real(c_double), intent(in) :: items(4, n), strengths(n)
      real(c_double), intent(out) :: powers(order + 1, cells)

      call weigh_cells(order, links, spheres, expansions, items, strengths, powers)
   end subroutine weigh

   !> See pair_cells.
   subroutine pair(order, derivative, tolerance, direct, room, n, m, source_links, sources, &
                   powers, links, sinks, visits, far, near, counts) bind(c, name="summation_pair")
      integer(c_int), intent(in) :: order, derivative, room, n, m, source_links(4, n), links(4, m)
      real(c_double), intent(in) :: tolerance, direct
      real(c_double), intent(in) :: sources(4, n), powers(order + 1, n), sinks(4, m)
      integer(c_int), intent(out) :: visits(3, m), far(4, room), near(2, room), counts(3)

      call pair_cells(demand(order, derivative, tolerance, direct), source_links, sources, &
                      powers, links, sinks, visits, far, near, counts)
   end subroutine pair
end module summation_bindings
