!> The rotation and translation trick: move the field point to (x, 0, 0), and the limits with it.
module paper_rotation
   use kinds, only: wp, pi, two_pi, eps
   implicit none (type, external)
   private
   public :: limits, limits_seen_from, rotate_back

   !> The tile as the field point sees it. Lengths are in a unit that makes the largest about 1.
   type :: limits
      real(wp) :: x         !< the field point's distance from the axis
      real(wp) :: r(2)      !< r1, r2
      real(wp) :: theta(2)  !< theta1 - psi, theta2 - psi: ascending, within (-2 pi, 2 pi)
      real(wp) :: z(2)      !< z1 - z, z2 - z
      logical :: closed = .false.  !< a full ring, which has no vertical surfaces
      real(wp) :: extent = 0       !< the tile's largest coordinate in its own frame
   end type limits

contains

   pure type(limits) function limits_seen_from(center_pos, dev_center, point) result(lim)
      real(wp), intent(in) :: center_pos(3)  !< (r0, theta0, z0)
      real(wp), intent(in) :: dev_center(3)  !< (dr, dtheta, dz)
      real(wp), intent(in) :: point(3)       !< in the tile's frame
      real(wp), parameter :: half(2) = [-0.5_wp, 0.5_wp]
      real(wp) :: c, s
      integer :: shift

      lim%x = hypot(point(1), point(2))
      lim%r = max(center_pos(1) + half*dev_center(1), 0.0_wp)
      lim%z = (center_pos(3) - point(3)) + half*dev_center(3)
      lim%extent = max(lim%r(2), abs(center_pos(3)) + dev_center(3)/2)

      lim%closed = dev_center(2) >= two_pi*(1 - 8*eps)
      if (lim%closed) then
         lim%theta = [-pi, pi]
      else
         ! Measuring psi from the tile's middle loses nothing when theta0 is many turns.
         c = cos(center_pos(2))
         s = sin(center_pos(2))
         lim%theta = half*dev_center(2) - atan2(c*point(2) - s*point(1), c*point(1) + s*point(2))
      end if

      ! The tensor has no unit. A power of two scales exactly and keeps the logarithms small.
      shift = -exponent(min(max(lim%x, lim%r(2), maxval(abs(lim%z))), huge(c)))
      lim%x = scale(lim%x, shift)
      lim%r = scale(lim%r, shift)
      lim%z = scale(lim%z, shift)
      lim%extent = scale(lim%extent, shift)
   end function limits_seen_from

   !> A tensor on the rotated axes, back on the tile's own.
   pure function rotate_back(rotated, point) result(N)
      real(wp), intent(in) :: rotated(3, 3)
      real(wp), intent(in) :: point(3)  !< off the axis
      real(wp) :: N(3, 3), turn(3, 3), e(2)

      e = point(:2)/hypot(point(1), point(2))  ! cos(psi), sin(psi)
      turn(:, 1) = [e(1), e(2), 0.0_wp]
      turn(:, 2) = [-e(2), e(1), 0.0_wp]
      turn(:, 3) = [0.0_wp, 0.0_wp, 1.0_wp]
      N = matmul(turn, matmul(rotated, transpose(turn)))
   end function rotate_back

end module paper_rotation
