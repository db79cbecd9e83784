!> Where the field point lies in relation to the tile, and whether the paper's formulas hold there.
module paper_validity
   use kinds, only: wp, pi, eps
   use paper_helpers, only: angle, angle_of, helper_A
   use paper_rotation, only: limits
   implicit none (type, external)
   private
   public :: excluded, inside, error_of_limits

   !> Places closer than this share of the tile's extent count as one. It is far above rounding,
   !> so that a point which is meant to lie on a surface still does after a shift and a rotation.
   real(wp), parameter :: margin = 1.0e-12_wp

contains

   !> Whether the point is on the surface, or the paper's appendix excludes it: x = 0, or
   !> theta' = n pi in the range together with z' = 0 or r' = x.
   pure logical function excluded(lim)
      type(limits), intent(in) :: lim
      real(wp), parameter :: n_pi(5) = pi*[-2, -1, 0, 1, 2]
      real(wp) :: near

      near = margin*lim%extent
      excluded = lim%x <= near
      if (excluded) return
      if (any(between(n_pi, lim%theta(1), lim%theta(2), near/lim%x))) then
         excluded = any(abs(lim%z) <= near) .or. any(abs(lim%r - lim%x) <= near)
      end if
      ! That covers the arc and horizontal surfaces, but not the vertical ones.
      if (excluded .or. lim%closed) return
      excluded = any(2*lim%x*abs(sin(lim%theta/2)) <= near) &
                 .and. between(lim%x, lim%r(1), lim%r(2), near) &
                 .and. between(0.0_wp, lim%z(1), lim%z(2), near)
   end function excluded

   !> For a point that is not on the surface.
   pure logical function inside(lim)
      type(limits), intent(in) :: lim

      inside = all(between([lim%x, 0.0_wp, 0.0_wp], [lim%r(1), lim%theta(1), lim%z(1)], &
                           [lim%r(2), lim%theta(2), lim%z(2)], 0.0_wp))
   end function inside

   !> The error in N from rounding the limits. That displaces each surface, and the field of a
   !> displaced surface changes as the inverse distance from its edges.
   pure real(wp) function error_of_limits(lim) result(error)
      type(limits), intent(in) :: lim
      type(angle) :: theta(2), nearest
      real(wp) :: distance, level, radial, vertical
      integer :: i

      theta = angle_of(lim%theta)
      nearest = theta(minloc(theta%versine, dim=1))
      if (between(0.0_wp, lim%theta(1), lim%theta(2), 0.0_wp)) nearest = angle_of(0.0_wp)
      level = minval(abs(lim%z))
      distance = minval(helper_A(lim%r, lim%x, nearest, level))  ! arcs
      if (.not. lim%closed) then
         do i = 1, 2
            radial = helper_A(clamped(lim%x*theta(i)%cosine, lim%r), lim%x, theta(i), level)
            vertical = minval(helper_A(lim%r, lim%x, theta(i), clamped(0.0_wp, lim%z)))
            distance = min(distance, radial, vertical)
         end do
      end if
      ! Seen from afar a horizontal surface is small, and its height matters that much less.
      error = eps*(24*lim%r(2) + 4*maxval(abs(lim%z))*min(1.0_wp, 4*lim%r(2)/distance))/distance
   end function error_of_limits

   elemental logical function between(value, lower, upper, slack)
      real(wp), intent(in) :: value, lower, upper, slack

      between = lower - slack <= value .and. value <= upper + slack
   end function between

   pure real(wp) function clamped(value, range)
      real(wp), intent(in) :: value, range(2)

      clamped = min(max(value, range(1)), range(2))
   end function clamped

end module paper_validity
