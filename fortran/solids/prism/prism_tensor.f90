!> A prism's tensor in closed form. It equals the sum of four sides, at half the cost: the faces
!> share their corners and edges, and opposite faces share one logarithm or arctangent.
module prism_tensor
   use kinds, only: wp, pi
   use pairs, only: batch, pair_batch, xx, yy, xy, xz, yz
   use vector_math, only: log_ratio, arctan2
   use extrusion, only: z_range
   use rectangle, only: quotient, corner_distances, edge_products, edge_ratio, half_solid_angle
   implicit none (type, external)
   private
   public :: set_tensor

contains

   !> Sets 4 pi K, except for K_zz.
   pure subroutine set_tensor(p, x, y, z)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: x, y, z
      ! Indices 1 and 2 are the lower and upper end of x, y and z, less the edge's own direction.
      real(wp) :: at(batch, 2, 2), up(batch, 2), right(batch, 2)
      real(wp), allocatable :: r(:, :, :, :), qx(:, :, :), qy(:, :, :), qz(:, :, :)
      type(quotient), allocatable :: ratio(:)
      integer :: n, i

      n = p%n
      allocate (r(batch, 2, 2, 2), qx(batch, 2, 2), qy(batch, 2, 2), qz(batch, 2, 2))
      allocate (ratio(2))
      do i = 1, n
         at(i, :, 1) = [x%a(i), x%b(i)]
         at(i, :, 2) = [y%a(i), y%b(i)]
      end do
      do i = 1, 2
         call corner_distances(n, at(:, i, 1), p%ell, y%a, y%b, z%a, z%b, &
                               r(:, i, 1, 1), r(:, i, 1, 2), r(:, i, 2, 1), r(:, i, 2, 2))
      end do
      do i = 1, 2
         call edge_products(n, at(:, i, 2), z%a, z%b, p%ell, x%a, x%b, r(:, 1, i, 1), &
                            r(:, 2, i, 1), r(:, 1, i, 2), r(:, 2, i, 2), qx(:, i, 1), qx(:, i, 2))
         call edge_products(n, at(:, i, 1), z%a, z%b, p%ell, y%a, y%b, r(:, i, 1, 1), &
                            r(:, i, 2, 1), r(:, i, 1, 2), r(:, i, 2, 2), qy(:, i, 1), qy(:, i, 2))
         call edge_products(n, at(:, i, 1), y%a, y%b, p%ell, z%a, z%b, r(:, i, 1, 1), &
                            r(:, i, 1, 2), r(:, i, 2, 1), r(:, i, 2, 2), qz(:, i, 1), qz(:, i, 2))
      end do
      do i = 1, 2
         call half_solid_angle(n, at(:, i, 1), y%a, y%b, y%dz, z%a, z%b, z%dz, &
                               r(:, i, 1, 1), r(:, i, 1, 2), r(:, i, 2, 1), r(:, i, 2, 2), &
                               qz(:, i, 1), qz(:, i, 2), qy(:, i, 1), qy(:, i, 2), &
                               up(:, i), right(:, i))
      end do
      call angle_difference(n, up, right, p%k(:, xx))
      do i = 1, 2
         call half_solid_angle(n, at(:, i, 2), x%a, x%b, x%dz, z%a, z%b, z%dz, &
                               r(:, 1, i, 1), r(:, 1, i, 2), r(:, 2, i, 1), r(:, 2, i, 2), &
                               qz(:, 1, i), qz(:, 2, i), qx(:, i, 1), qx(:, i, 2), &
                               up(:, i), right(:, i))
      end do
      call angle_difference(n, up, right, p%k(:, yy))
      do i = 1, 2
         call edge_ratio(n, z%dz, y%a, y%b, y%dz, r(:, i, 1, 1), r(:, i, 1, 2), r(:, i, 2, 1), &
                         r(:, i, 2, 2), qz(:, i, 1), qz(:, i, 2), ratio(i))
      end do
      call log_difference(n, ratio, p%k(:, xy))
      do i = 1, 2
         call edge_ratio(n, y%dz, z%a, z%b, z%dz, r(:, i, 1, 1), r(:, i, 2, 1), r(:, i, 1, 2), &
                         r(:, i, 2, 2), qy(:, i, 1), qy(:, i, 2), ratio(i))
      end do
      call log_difference(n, ratio, p%k(:, xz))
      do i = 1, 2
         call edge_ratio(n, x%dz, z%a, z%b, z%dz, r(:, 1, i, 1), r(:, 2, i, 1), r(:, 1, i, 2), &
                         r(:, 2, i, 2), qx(:, i, 1), qx(:, i, 2), ratio(i))
      end do
      call log_difference(n, ratio, p%k(:, yz))
   end subroutine set_tensor

   !> The first face's solid angle less the second's, from their half_solid_angle.
   pure subroutine angle_difference(n, y, x, res)
      integer, intent(in) :: n
      real(wp), intent(in) :: y(batch, 2), x(batch, 2)
      real(wp), intent(out) :: res(n)
      real(wp) :: up(batch), right(batch), between(batch), x1, x2, turn
      integer :: i

      do i = 1, n
         ! In its own plane a face subtends nothing.
         x1 = merge(1.0_wp, x(i, 1), y(i, 1) == 0)
         x2 = merge(1.0_wp, x(i, 2), y(i, 2) == 0)
         up(i) = y(i, 1)*x2 - y(i, 2)*x1
         right(i) = x1*x2 + y(i, 1)*y(i, 2)
         ! Between the faces the difference runs down to -2 pi; past -pi/2, turn it by pi.
         between(i) = merge(1.0_wp, 0.0_wp, max(y(i, 1)*y(i, 2), min(right(i), -up(i))) < 0)
         turn = 1 - 2*between(i)
         up(i) = turn*up(i)
         right(i) = turn*right(i)
      end do
      call arctan2(n, up, right, res)
      res = 2*(res - pi*between(:n))
   end subroutine angle_difference

   !> The logarithm of the second ratio less that of the first.
   pure subroutine log_difference(n, ratio, res)
      integer, intent(in) :: n
      type(quotient), intent(in) :: ratio(2)
      real(wp), intent(out) :: res(n)
      real(wp) :: num(batch), den(batch), excess(batch)
      integer :: i

      do i = 1, n
         num(i) = ratio(2)%num(i)*ratio(1)%den(i)
         den(i) = ratio(2)%den(i)*ratio(1)%num(i)
         ! Next to an edge the ratios are far from one, and their own excesses would cancel.
         excess(i) = merge(ratio(2)%excess(i)*ratio(1)%den(i) &
                           - ratio(1)%excess(i)*ratio(2)%den(i), &
                           num(i) - den(i), abs(ratio(1)%excess(i)) < ratio(1)%num(i))
      end do
      call log_ratio(n, num, den, excess, res)
   end subroutine log_difference
end module prism_tensor
