!> Incomplete elliptic integrals, from Carlson's symmetric forms by the duplication theorem.
module carlson
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: carlson_rf, carlson_rd, carlson_rj, legendre_integrals

   !> The closing series is of fifth order, so arguments this close give an error below eps.
   real(wp), parameter :: closeness = 1.5e-3_wp
   !> Enough for any p in the floating-point range. The bound ends the loop for arguments
   !> that never meet, where the integral diverges.
   integer, parameter :: max_steps = 600

contains

   !> R_F(x, y, z), for x, y, z >= 0 of which at most one is zero.
   elemental real(wp) function carlson_rf(x, y, z) result(rf)
      real(wp), intent(in) :: x, y, z
      real(wp) :: v(3), mean, d(3), e2, e3
      integer :: step

      v = [x, y, z]
      do step = 1, max_steps
         if (maxval(v) - minval(v) <= closeness*minval(v)) exit
         v = (v + pair_products(sqrt(v)))/4
      end do
      mean = sum(v)/3
      d = (mean - v)/mean
      e2 = pair_products(d)
      e3 = product(d)
      rf = (1 + (e3/14 + e2*(e2/24 - 3*e3/44 - 0.1_wp)))/sqrt(mean)
   end function carlson_rf

   !> R_D(x, y, z), for z > 0 and x, y >= 0 of which at most one is zero.
   elemental real(wp) function carlson_rd(x, y, z) result(rd)
      real(wp), intent(in) :: x, y, z

      rd = carlson_rj(x, y, z, z)
   end function carlson_rd

   !> R_J(x, y, z, p), for p > 0 and x, y, z >= 0 of which at most one is zero.
   elemental real(wp) function carlson_rj(x, y, z, p) result(rj)
      real(wp), intent(in) :: x, y, z, p
      real(wp) :: v(4), root(3), lambda, weight, mean, d(3), dp, e2, e3, e4, e5
      integer :: step

      v = [x, y, z, p]
      rj = 0
      weight = 1
      do step = 1, max_steps
         if (maxval(v) - minval(v) <= closeness*minval(v)) exit
         root = sqrt(v(:3))
         lambda = pair_products(root)
         ! Both arguments are sums of positive terms, which keeps a tiny p accurate.
         rj = rj + 3*weight*rc_of_squares(v(4)*sum(root) + product(root), &
                                          sqrt(v(4))*(v(4) + lambda))
         v = (v + lambda)/4
         weight = weight/4
      end do
      mean = (sum(v) + v(4))/5
      d = (mean - v(:3))/mean
      dp = -sum(d)/2
      e2 = pair_products(d) - 3*dp**2
      e3 = product(d) + 2*e2*dp + 4*dp**3
      e4 = (2*product(d) + e2*dp + 3*dp**3)*dp
      e5 = product(d)*dp**2
      rj = rj + weight/(mean*sqrt(mean)) &
           *(1 + (e3/6 - 3*e2/14 + 9*e2**2/88 - 3*e4/22 - 9*e2*e3/52 + 3*e5/26))
   end function carlson_rj

   !> Legendre's F, E and Pi for an amplitude phi in [-pi/2, pi/2], modulus k and characteristic n:
   !>
   !>    E = F - k**2 e_part,   Pi = F + n pi_part.
   !>
   !> The differences from F are given because they stay accurate as k and n vanish. The caller
   !> supplies the three complements, which it can form without cancellation as they approach zero.
   elemental subroutine legendre_integrals(sine, cosine2, k_complement, n_complement, &
                                           f, e_part, pi_part)
      real(wp), intent(in) :: sine          !< sin(phi)
      real(wp), intent(in) :: cosine2       !< 1 - sin(phi)**2
      real(wp), intent(in) :: k_complement  !< 1 - k**2 sin(phi)**2, positive
      real(wp), intent(in) :: n_complement  !< 1 - n sin(phi)**2, positive
      real(wp), intent(out) :: f, e_part, pi_part

      f = sine*carlson_rf(cosine2, k_complement, 1.0_wp)
      e_part = sine**3*carlson_rd(cosine2, k_complement, 1.0_wp)/3
      pi_part = sine**3*carlson_rj(cosine2, k_complement, 1.0_wp, n_complement)/3
   end subroutine legendre_integrals

   !> R_C(a**2, b**2), for a, b > 0. Rounding in the difference a - b drops out of each quotient.
   pure real(wp) function rc_of_squares(a, b) result(rc)
      real(wp), intent(in) :: a, b
      real(wp) :: gap

      gap = sqrt(abs(a - b))*sqrt(a + b)
      if (a < b) then
         rc = atan2(gap, a)/gap
      else if (a > b) then
         rc = asinh(gap/b)/gap
      else
         rc = 1/a
      end if
   end function rc_of_squares

   pure real(wp) function pair_products(v)
      real(wp), intent(in) :: v(3)

      pair_products = v(1)*v(2) + v(3)*(v(1) + v(2))
   end function pair_products

end module carlson
