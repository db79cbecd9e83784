!> The integrals A, E and I over an arc surface, which share their incomplete elliptic integrals.
!>
!> With the paper's helpers C, D and E, the amplitude is asin(D), the modulus k is E and the
!> characteristic n is C. The printed forms are rearranged in terms of F, (F - E)/k**2 and
!> (Pi - F)/n: most of F then cancels exactly, and one power of 1/x with it.
module paper_elliptic
   use kinds, only: wp
   use carlson, only: legendre_integrals
   use paper_estimates, only: estimate, term, across, operator(+), operator(-), operator(*)
   use paper_rotation, only: limits
   implicit none (type, external)
   private
   public :: integrals_A_E_I

contains

   pure subroutine integrals_A_E_I(r_s, lim, A, E, I)
      real(wp), intent(in) :: r_s
      type(limits), intent(in) :: lim
      type(estimate), intent(out) :: A, E, I
      type(estimate) :: at_z(2, 3), part(3)
      real(wp) :: root, ratio
      integer :: j

      do j = 1, 2
         part = elliptic_across_theta(r_s, lim%z(j), lim)
         associate (x => lim%x, z => lim%z(j), F => part(1), E_part => part(2), Pi_part => part(3))
            root = hypot(r_s + x, z)
            ratio = (r_s - x)/(r_s + x)
            at_z(j, 1) = (2*z/(x*root))*(ratio**2*Pi_part - E_part)
            at_z(j, 2) = (2/root)*(2.0_wp*E_part - F)
            at_z(j, 3) = (2*z/(x*root)) &
                         *(E_part - (ratio*(r_s**2 + x**2)/(r_s + x)**2)*Pi_part - (x/(r_s + x))*F)
         end associate
      end do
      A = across(at_z(:, 1))
      E = across(at_z(:, 2))
      I = across(at_z(:, 3))
   end subroutine integrals_A_E_I

   !> sgn(sin(theta'/2)) times the three elliptic integrals, from theta1 to theta2.
   pure function elliptic_across_theta(r, z, lim) result(part)
      real(wp), intent(in) :: r, z
      type(limits), intent(in) :: lim
      type(estimate) :: part(3)
      real(wp) :: sgn(2)

      sgn = merge(-1.0_wp, 1.0_wp, lim%theta < 0)
      part = sgn(2)*elliptic_at(r, lim%x, lim%theta(2), z) &
             - sgn(1)*elliptic_at(r, lim%x, lim%theta(1), z)
      ! The sign jumps at theta' = 0, so a range that passes it is taken in two pieces.
      if (sgn(1) < sgn(2)) part = part - 2.0_wp*elliptic_at(r, lim%x, 0.0_wp, z)
   end function elliptic_across_theta

   pure function elliptic_at(r, x, theta, z) result(part)
      real(wp), intent(in) :: r, x, theta, z
      type(estimate) :: part(3)
      real(wp) :: cosine2, rho2, value(3)

      cosine2 = sin(theta/2)**2
      rho2 = (r - x)**2 + 4*r*x*cosine2
      call legendre_integrals(cos(theta/2), cosine2, (rho2 + z**2)/((r + x)**2 + z**2), &
                              rho2/(r + x)**2, value(1), value(2), value(3))
      part = term(value)
   end function elliptic_at

end module paper_elliptic
