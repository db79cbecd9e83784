!> The point's own frame: turned about z until the point lies on the positive x axis.
!> This is the paper's rotation trick. Angles t are measured from the point.
module polar
   use kinds, only: wp, pi, two_pi
   use pairs, only: lanes, batch, pair_batch, want_gradient, xx, yy, xy, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use vector_math, only: arctan2, sin_cos
   implicit none (type, external)
   private
   public :: polar_view, view_circle, view_sector, turn_back, principal_angle, wraps

   type :: polar_view
      real(wp) :: rho(batch), cos_phi(batch), sin_phi(batch)  !! the point in the local frame
      real(wp) :: centre(batch), half(batch)  !! the angular range is centre -+ half
      real(wp) :: t1(batch), t2(batch)  !! its limits within [-pi, pi]; exactly 0 on their plane
      real(wp) :: s1(batch), c1(batch), s2(batch), c2(batch)  !! sine and cosine of t1/2 and t2/2
      real(wp) :: share(batch)  !! 1 within the range, 1/2 at a limit, else 0
      real(wp) :: chord2(batch)  !! 4 sin(t/2)**2 at the angle of the range nearest to the point
      logical :: closed  !! a full circle, of which the range is the half from 0 to pi
   end type polar_view

contains

   include "quick_root.inc"

   !> The same direction within [-pi, pi], without the error of a rounded 2 pi.
   elemental real(wp) function principal_angle(angle)
      real(wp), intent(in) :: angle

      if (abs(angle) <= 3*pi) then
         principal_angle = wrapped(angle)
      else
         principal_angle = atan2(sin(angle), cos(angle))
      end if
   end function principal_angle

   elemental real(wp) function wrapped(angle)
      real(wp), intent(in) :: angle  !! within 3 pi of zero
      real(wp), parameter :: two_pi_rest = 2.4492935982947064e-16_wp
      real(wp) :: turns

      turns = merge(sign(1.0_wp, angle), 0.0_wp, abs(angle) > pi)
      wrapped = (angle - turns*two_pi) - turns*two_pi_rest
   end function wrapped

   pure subroutine place_point(p, view)
      type(pair_batch), intent(in) :: p
      type(polar_view), intent(inout) :: view
      real(wp) :: rho, off_axis, inverse
      integer :: i

      do i = 1, p%n
         rho = quick_root(p%x(i)**2 + p%y(i)**2)
         off_axis = merge(1.0_wp, 0.0_wp, rho > p%rounding(i, 1))
         inverse = off_axis/(rho + (1 - off_axis))
         view%rho(i) = off_axis*rho
         view%cos_phi(i) = p%x(i)*inverse + (1 - off_axis)
         view%sin_phi(i) = p%y(i)*inverse
      end do
   end subroutine place_point

   pure subroutine view_circle(p, view)
      type(pair_batch), intent(in) :: p
      type(polar_view), intent(out) :: view

      call place_point(p, view)
      view%closed = .true.
      view%centre(:p%n) = pi/2
      view%half(:p%n) = pi/2
      view%t1(:p%n) = 0
      view%t2(:p%n) = pi
      view%chord2(:p%n) = 0
   end subroutine view_circle

   pure subroutine view_sector(p, theta0, half, slack, view)
      type(pair_batch), intent(in) :: p
      real(wp), intent(in) :: theta0(batch), half(batch)  !! both within pi of zero
      real(wp), intent(in) :: slack(batch)  !! the rounding of the limits, as an angle
      type(polar_view), intent(out) :: view
      real(wp) :: phi(batch), spare(batch)
      integer :: i

      call place_point(p, view)
      call arctan2(p%n, view%sin_phi, view%cos_phi, phi)
      view%closed = .false.
      do i = 1, p%n
         ! arctan2 gives 0 on its cut.
         phi(i) = merge(pi, phi(i), abs(phi(i)) + view%cos_phi(i) < -0.5_wp)
         view%centre(i) = wrapped(theta0(i) - phi(i))
         view%half(i) = half(i)
         view%t1(i) = wrapped(view%centre(i) - half(i))
         view%t2(i) = wrapped(view%centre(i) + half(i))
         view%share(i) = merge(1.0_wp, 0.0_wp, abs(view%centre(i)) < half(i))
         spare(i) = (min(abs(view%t1(i)), abs(view%t2(i))) - slack(i))*view%rho(i) &
                    - p%rounding(i, 1)
      end do
      if (count(spare(:p%n) <= 0) > 0) then
         do i = 1, p%n
            if (spare(i) <= 0) call snap_to_limit(view, i, phi(i))
         end do
      end if
      call sin_cos(p%n, 0.5_wp, view%t1, view%s1, view%c1)
      call sin_cos(p%n, 0.5_wp, view%t2, view%s2, view%c2)
      view%chord2(:p%n) = merge(4*min(view%s1(:p%n)**2, view%s2(:p%n)**2), 0.0_wp, &
                                view%share(:p%n) == 0)
   end subroutine view_sector

   !> Turns a point that is within rounding of a limiting half-plane onto it.
   pure subroutine snap_to_limit(view, i, phi)
      type(polar_view), intent(inout) :: view
      integer, intent(in) :: i
      real(wp), intent(in) :: phi
      real(wp) :: turn

      if (abs(view%t1(i)) <= abs(view%t2(i))) then
         turn = view%t1(i)
         view%centre(i) = view%half(i)
      else
         turn = view%t2(i)
         view%centre(i) = -view%half(i)
      end if
      view%t1(i) = wrapped(view%centre(i) - view%half(i))
      view%t2(i) = wrapped(view%centre(i) + view%half(i))
      view%share(i) = 0.5_wp
      if (turn /= 0) then
         view%cos_phi(i) = cos(phi + turn)
         view%sin_phi(i) = sin(phi + turn)
      end if
   end subroutine snap_to_limit

   !> Whether the range of lane l passes through pi.
   pure logical function wraps(view, l)
      type(polar_view), intent(in) :: view
      integer, intent(in) :: l

      wraps = view%t2(l) - view%t1(l) < 2*view%half(l) - pi
   end function wraps

   !> Takes the integrals from the point's frame to the local one.
   pure subroutine turn_back(p, view)
      type(pair_batch), intent(inout) :: p
      type(polar_view), intent(in) :: view
      real(wp) :: c, s, u, v, w, t
      integer :: i

      if (p%want /= want_gradient) then
         do i = 1, p%n
            call turn_matrix(view%cos_phi(i), view%sin_phi(i), p%k(i, xx), p%k(i, xy), p%k(i, yy))
            u = p%k(i, xz)
            p%k(i, xz) = view%cos_phi(i)*u - view%sin_phi(i)*p%k(i, yz)
            p%k(i, yz) = view%sin_phi(i)*u + view%cos_phi(i)*p%k(i, yz)
         end do
         return
      end if
      do i = 1, p%n
         c = view%cos_phi(i)
         s = view%sin_phi(i)
         call turn_matrix(c, s, p%k(i, xxz), p%k(i, xyz), p%k(i, yyz))
         u = p%k(i, xxx)
         v = p%k(i, xxy)
         w = p%k(i, xyy)
         t = p%k(i, yyy)
         p%k(i, xxx) = c*c*(c*u - 3*s*v) + s*s*(3*c*w - s*t)
         p%k(i, xxy) = c*c*(s*u + c*v - 2*s*w) + s*s*(s*w + c*t - 2*c*v)
         p%k(i, xyy) = s*s*(c*u - s*v - 2*c*w) + c*c*(c*w - s*t + 2*s*v)
         p%k(i, yyy) = s*s*(s*u + 3*c*v) + c*c*(3*s*w + c*t)
      end do
   end subroutine turn_back

   pure subroutine turn_matrix(c, s, kxx, kxy, kyy)
      real(wp), intent(in) :: c, s
      real(wp), intent(inout) :: kxx, kxy, kyy
      real(wp) :: u, v, w

      u = kxx
      v = kxy
      w = kyy
      kxx = c**2*u + s**2*w - 2*(c*s)*v
      kxy = (c*s)*(u - w) + (c**2 - s**2)*v
      kyy = s**2*u + c**2*w + 2*(c*s)*v
   end subroutine turn_matrix
end module polar
