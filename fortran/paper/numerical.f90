!> The integrals C, H and K, whose last integration is done by dqags.
!>
!> Their integrands peak where the helper B is small: at theta' = n pi for C and K, at z' = 0 for
!> H. A peak can be too narrow for any node to notice, and dqags would then report success. So the
!> range is cut at the peaks, and each piece is mapped by t = start + width sinh(v), which makes
!> the integrand vary on a scale of 1 in v however narrow the peak is.
!>
!> NOT REENTRANT. dqags passes its integrand nothing but the abscissa, and an internal procedure
!> would need an executable stack, so the parameters are module variables.
module paper_numerical
   use kinds, only: wp, pi, eps
   use quadpack_interface, only: dqags, real_function
   use paper_estimates, only: estimate, across, operator(+)
   use paper_helpers, only: angle, angle_of, helper_A, helper_B, along, log_argument
   use paper_rotation, only: limits
   implicit none (type, external)
   private
   public :: integral_C, integral_H, integral_K

   real(wp), parameter :: tolerance = 1.0e-13_wp
   integer, parameter :: max_intervals = 100
   !> The share of abserr that counts as error. dqags never reports less than 50 rounding steps,
   !> and these smooth integrands take about two. paper_assembly checks the outcome independently.
   real(wp), parameter :: abserr_share = 1.0_wp/16

   !> The integral in progress.
   type :: parameters
      real(wp) :: r, x
      real(wp) :: z_s           !< C and K
      logical :: opposite       !< C and K: the peak is at an odd multiple of pi
      type(angle) :: theta_s    !< H
      real(wp) :: start, width  !< of the map from v to t, the distance from the peak
      procedure(real_function), pointer, nopass :: integrand => null()
   end type parameters
   type(parameters) :: now

contains

   subroutine integral_C(z_s, lim, C, ier)
      real(wp), intent(in) :: z_s
      type(limits), intent(in) :: lim
      type(estimate), intent(out) :: C
      integer, intent(inout) :: ier  !< raised to the largest code that dqags gives

      call over_theta(integrand_C, z_s, lim, C, ier)
   end subroutine integral_C

   subroutine integral_K(z_s, lim, K, ier)
      real(wp), intent(in) :: z_s
      type(limits), intent(in) :: lim
      type(estimate), intent(out) :: K
      integer, intent(inout) :: ier  !< raised to the largest code that dqags gives

      call over_theta(integrand_K, z_s, lim, K, ier)
   end subroutine integral_K

   subroutine integral_H(theta_s, lim, H, ier)
      real(wp), intent(in) :: theta_s
      type(limits), intent(in) :: lim
      type(estimate), intent(out) :: H
      integer, intent(inout) :: ier  !< raised to the largest code that dqags gives
      type(estimate) :: at_r(2)
      real(wp) :: peak, typical(2)
      integer :: i

      now%integrand => integrand_H
      now%x = lim%x
      now%theta_s = angle_of(theta_s)
      ! The peak's area is below pi |sin(theta_s)|, so one narrower than eps may be missed.
      peak = lim%x*max(abs(now%theta_s%sine), eps)
      do i = 1, 2
         now%r = lim%r(i)
         typical = 1/helper_A(now%r, now%x, now%theta_s, lim%z)
         ! The integrand is even in z'.
         call add_piece(max(lim%z(1), 0.0_wp), lim%z(2), peak, typical(2), at_r(i), ier)
         call add_piece(max(-lim%z(2), 0.0_wp), -lim%z(1), peak, typical(1), at_r(i), ier)
      end do
      H = across(at_r)
   end subroutine integral_H

   !> Integrate an even function of theta' by quarter turns, each of which has one end on a peak.
   subroutine over_theta(integrand, z_s, lim, total, ier)
      procedure(real_function) :: integrand  !< of the distance t from the nearest multiple of pi
      real(wp), intent(in) :: z_s
      type(limits), intent(in) :: lim
      type(estimate), intent(out) :: total   !< from r1 to r2
      integer, intent(inout) :: ier
      type(estimate) :: at_r(2)
      real(wp) :: t(2), at_limit(2)
      integer :: quarter(2), q, i

      now%integrand => integrand
      now%x = lim%x
      now%z_s = z_s
      ! Subtracting a rounded pi would move a limit within a narrow peak.
      at_limit = atan2(abs(sin(lim%theta)), abs(cos(lim%theta)))
      quarter = quarter_of(lim%theta)
      do q = quarter(1), quarter(2)
         t = merge([0.0_wp, pi/2], [pi/2, 0.0_wp], modulo(q, 2) == 0)
         where (quarter == q) t = at_limit
         now%opposite = any(modulo(q, 4) == [1, 2])
         do i = 1, 2
            now%r = lim%r(i)
            call add_piece(minval(t), maxval(t), min(abs(z_s)/lim%x, 1.0_wp), 1.0_wp, at_r(i), ier)
         end do
      end do
      total = across(at_r)
   end subroutine over_theta

   !> floor(theta/(pi/2)), decided by the signs of the sine and cosine and so without rounding.
   elemental integer function quarter_of(theta) result(q)
      real(wp), intent(in) :: theta  !< within (-2 pi, 2 pi)

      if (sin(theta) >= 0) then
         q = merge(0, 1, cos(theta) > 0)
      else
         q = merge(3, 2, cos(theta) > 0)
      end if
      if (theta < 0) q = q - 4
   end function quarter_of

   !> Add the integral of now%integrand from t1 to t2, if that range is not empty.
   subroutine add_piece(t1, t2, peak, typical, total, ier)
      real(wp), intent(in) :: t1, t2
      real(wp), intent(in) :: peak     !< width of the peak at t = 0
      real(wp), intent(in) :: typical  !< size of the integrand's terms, in case they cancel
      type(estimate), intent(inout) :: total
      integer, intent(inout) :: ier
      real(wp) :: epsabs, integral, abserr, work(4*max_intervals)
      integer :: neval, code, last, iwork(max_intervals)

      if (t2 <= t1) return
      now%start = t1
      now%width = hypot(peak, t1)
      epsabs = 4*tolerance*typical*(t2 - t1)
      call dqags(mapped, 0.0_wp, asinh((t2 - t1)/now%width), epsabs, tolerance, integral, abserr, &
                 neval, code, max_intervals, size(work), last, iwork, work)
      total = total + estimate(integral, abserr_share*abserr)
      ier = max(ier, code)
   end subroutine add_piece

   real(wp) function mapped(v)
      real(wp), intent(in) :: v
      real(wp) :: s

      s = sinh(v)
      mapped = now%integrand(now%start + now%width*s)*now%width*sqrt(1 + s**2)
   end function mapped

   ! The printed numerators cancel at the peaks. Below they are expanded in u = r - x cos(theta')
   ! and the helper B, which leaves the same integrands as sums of accurate terms.

   real(wp) function integrand_C(t)
      real(wp), intent(in) :: t
      type(angle) :: theta

      theta = angle_from_peak(t)
      associate (r => now%r, x => now%x, z => now%z_s)
         integrand_C = -z*(x*theta%cosine*along(r, x, theta)/helper_B(x, theta, z) + 1) &
                       /helper_A(r, x, theta, z)
      end associate
   end function integrand_C

   real(wp) function integrand_H(z)
      real(wp), intent(in) :: z

      associate (r => now%r, x => now%x, theta => now%theta_s)
         integrand_H = (x*theta%sine**2*along(r, x, theta)/helper_B(x, theta, z) - theta%cosine) &
                       /helper_A(r, x, theta, z)
      end associate
   end function integrand_H

   !> The paper's three integrands added, because the poles of the last two cancel.
   !> Misprint: x**3 - x z_s**2 in the second must be x**3 + x z_s**2.
   real(wp) function integrand_K(t)
      real(wp), intent(in) :: t
      type(angle) :: theta
      real(wp) :: c

      theta = angle_from_peak(t)
      c = theta%cosine
      associate (r => now%r, x => now%x, z => now%z_s)
         integrand_K = c*log(log_argument(r, x, theta, z)) &
                       + (c*along(r, x, theta)*((x*theta%sine)**2/helper_B(x, theta, z) - 1) &
                          + x*(1 - 2*c**2))/helper_A(r, x, theta, z)
      end associate
   end function integrand_K

   !> theta' at the distance t from the current peak, apart from the sign of its sine.
   type(angle) function angle_from_peak(t) result(theta)
      real(wp), intent(in) :: t  !< in [0, pi/2]

      theta%cosine = cos(t)
      theta%sine = sin(t)
      theta%versine = theta%sine**2/(1 + theta%cosine)
      if (now%opposite) theta = angle(-theta%cosine, theta%sine, 1 + theta%cosine)
   end function angle_from_peak

end module paper_numerical
