!> The integrals B, D, F, G, J and L, which are elementary. Each is taken between its limits.
module paper_elementary
   use kinds, only: wp
   use paper_estimates, only: estimate, term, log_term, across, &
                              operator(+), operator(-), operator(*)
   use paper_helpers, only: angle, angle_of, helper_A, along, log_argument
   use paper_rotation, only: limits
   implicit none (type, external)
   private
   public :: integral_B, integral_D, integral_F, integral_G, integral_J, integral_L

contains

   pure type(estimate) function integral_B(theta_s, lim) result(B)
      real(wp), intent(in) :: theta_s
      type(limits), intent(in) :: lim
      type(estimate) :: at_r(2)
      type(angle) :: theta
      real(wp) :: arctangent(2), artanh(2)
      integer :: i

      theta = angle_of(theta_s)
      do i = 1, 2
         associate (r => lim%r(i), x => lim%x, z => lim%z)
            ! As atan2, the printed csc(theta_s) has its limit in the plane of the surface.
            arctangent = atan2(sign(1.0_wp, theta%sine)*z*along(r, x, theta), &
                               x*abs(theta%sine)*helper_A(r, x, theta, z))
            artanh = asinh(z/helper_A(r, x, theta, 0.0_wp))  ! = atanh(z/A)
         end associate
         at_r(i) = across(term(arctangent*theta%cosine) - term(artanh*theta%sine))
      end do
      B = across(at_r)
   end function integral_B

   !> Misprint: the paper lacks the factor 1/r_s.
   pure type(estimate) function integral_D(r_s, lim) result(D)
      real(wp), intent(in) :: r_s
      type(limits), intent(in) :: lim

      D = form_of_D_and_G(r_s**2 + lim%x**2, r_s, lim)
   end function integral_D

   pure type(estimate) function integral_F(theta_s, lim) result(F)
      real(wp), intent(in) :: theta_s
      type(limits), intent(in) :: lim

      F = log_across_r(angle_of(theta_s), lim%z(1), lim) &
          - log_across_r(angle_of(theta_s), lim%z(2), lim)
   end function integral_F

   pure type(estimate) function integral_G(r_s, lim) result(G)
      real(wp), intent(in) :: r_s
      type(limits), intent(in) :: lim

      G = form_of_D_and_G((r_s - lim%x)*(r_s + lim%x), r_s, lim)
   end function integral_G

   pure type(estimate) function integral_J(r_s, lim) result(J)
      real(wp), intent(in) :: r_s
      type(limits), intent(in) :: lim

      J = (-1/(r_s*lim%x))*across(term(A_across_theta(r_s, lim%z, lim)))
   end function integral_J

   !> Only -cos(theta') ln(r - x cos(theta') + A) - A/x of the printed form depends on both r and
   !> theta'. The rest cancels between the limits, and with it goes the singularity at r = 0.
   pure type(estimate) function integral_L(z_s, lim) result(L)
      real(wp), intent(in) :: z_s
      type(limits), intent(in) :: lim
      type(angle) :: theta(2)

      theta = angle_of(lim%theta)
      L = (-1/lim%x)*across(term(A_across_theta(lim%r, z_s, lim)))
      if (.not. lim%closed) L = L - across(theta%cosine*log_across_r(theta, z_s, lim))
   end function integral_L

   !> (factor (ln(A - z') - ln(A + z')) - 2 z' A) / (4 r_s x**2) between the limits.
   pure type(estimate) function form_of_D_and_G(factor, r_s, lim) result(form)
      real(wp), intent(in) :: factor, r_s
      type(limits), intent(in) :: lim
      real(wp) :: rise(2), rho(2)

      ! The logarithms are -2 asinh(z'/rho), where rho is A at z' = 0. The subtraction formula of
      ! asinh takes them across theta' in one step.
      rho = helper_A(r_s, lim%x, angle_of(lim%theta), 0.0_wp)
      rise = lim%z*A_across_theta(r_s, lim%z, lim)
      form = (1/(2*r_s*lim%x**2))*across(term(factor*asinh(rise/product(rho))) - term(rise))
   end function form_of_D_and_G

   !> A at theta2 minus A at theta1. Subtracted directly it would cancel near the axis.
   elemental real(wp) function A_across_theta(r, z, lim) result(rise)
      real(wp), intent(in) :: r, z
      type(limits), intent(in) :: lim
      type(angle) :: theta(2)

      theta = angle_of(lim%theta)
      rise = 2*r*lim%x*(theta(2)%versine - theta(1)%versine)/sum(helper_A(r, lim%x, theta, z))
   end function A_across_theta

   !> ln(r - x cos(theta) + A) from r1 to r2.
   elemental type(estimate) function log_across_r(theta, z, lim)
      type(angle), intent(in) :: theta
      real(wp), intent(in) :: z
      type(limits), intent(in) :: lim
      real(wp) :: argument(2)

      argument = log_argument(lim%r, lim%x, theta, z)
      log_across_r = log_term(argument(2)/argument(1))
   end function log_across_r

end module paper_elementary
