!> The potentials as f2py sees them: flat routines that match potentials.pyf.
module potential_bindings
   use, intrinsic :: iso_c_binding, only: c_int, c_double, c_int8_t
   use kinds, only: wp, eps
   use gauss, only: tabulate_gauss
   use graded_rule, only: tabulate_panels
   use flat_potential, only: flat_length, flat_integral
   use revolved_potential, only: ring_length, viewpoint, seen_from, ring_integrals
   implicit none (type, external)
   private
   public :: initialise, add_potentials

   real(wp), parameter :: far = 12  !! radii, beyond which the monopole is taken out
   integer, parameter :: batch = 32  !! points that share the work on a tile's densities

contains

   !> Call once, before anything else.
   subroutine initialise() bind(c)
      call tabulate_gauss()
      call tabulate_panels()
   end subroutine initialise

   !> Adds the integrals over R of the charge and the current of n tiles that have one shape.
   !>
   !> A density has the axes (charge and local current, component of the tile's strength).
   subroutine add_potentials(nf, nr, flats, flat_densities, rings, ring_densities, net, radius, &
                             wanted, n, frames, origins, strengths, m, points, res, on_wire) bind(c)
      integer(c_int), intent(in) :: nf, nr, n, m
      real(c_double), intent(in) :: flats(flat_length, nf), flat_densities(4, 3, nf)
      real(c_double), intent(in) :: rings(ring_length, nr)
      real(c_double), intent(in) :: ring_densities(4, 3, 4, nr)  !! one for each of ring_integrals
      real(c_double), intent(in) :: net(4, 3)  !! the integral of all densities
      real(c_double), intent(in) :: radius  !! of the shape, about its origin
      real(c_double), intent(in) :: wanted(4)  !! 0 for a part of the result that may be wrong
      real(c_double), intent(in) :: frames(3, 3, n)  !! global to local
      real(c_double), intent(in) :: origins(3, n), strengths(3, n), points(3, m)
      real(c_double), intent(inout) :: res(4, m)
      integer(c_int8_t), intent(inout) :: on_wire(m)
      real(wp) :: x(3, batch), distance(batch), local(4, batch), density(4, 4), integrals(4), nil
      type(viewpoint) :: p(batch)
      logical :: touched(batch)
      integer :: first, used, i, j, k, q

      do first = 0, m - 1, batch
         used = min(batch, m - first)
         touched = .false.
         do i = 1, n
            do j = 1, used
               x(:, j) = matmul(frames(:, :, i), points(:, first + j) - origins(:, i))
               distance(j) = sqrt(sum(x(:, j)**2))
               local(:, j) = 0
               if (distance(j) < far*radius) then
                  distance(j) = 0
               else
                  local(:, j) = matmul(net, strengths(:, i))/distance(j)
               end if
               if (nr > 0) p(j) = seen_from(x(:, j), distance(j))
            end do
            ! Many faces carry none of what is wanted, but for the rounding of a turn.
            nil = eps*maxval(abs(strengths(:, i)))
            do k = 1, nf
               density(:, 1) = wanted*matmul(flat_densities(:, :, k), strengths(:, i))
               if (all(abs(density(:, 1)) <= nil)) cycle
               do j = 1, used
                  local(:, j) = local(:, j) &
                                + density(:, 1)*flat_integral(flats(:, k), x(:, j), distance(j))
               end do
            end do
            do k = 1, nr
               do q = 1, 4
                  density(:, q) = wanted*matmul(ring_densities(:, :, q, k), strengths(:, i))
               end do
               if (all(abs(density) <= nil*maxval(abs(ring_densities(:, :, :, k))))) cycle
               do j = 1, used
                  call ring_integrals(rings(:, k), p(j), integrals, touched(j))
                  local(:, j) = local(:, j) + matmul(density, integrals)
               end do
            end do
            do j = 1, used
               res(:, first + j) = res(:, first + j) &
                                   + [local(1, j), matmul(local(2:, j), frames(:, :, i))]
            end do
         end do
         where (touched(:used)) on_wire(first + 1:first + used) = 1
      end do
   end subroutine add_potentials
end module potential_bindings
