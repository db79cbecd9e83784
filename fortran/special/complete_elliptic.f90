!> Complete elliptic integrals over arrays, by the Gauss transformation
!> (R. Bulirsch, Numer. Math. 13, 305, 1969).
module complete_elliptic
   use kinds, only: wp, pi
   implicit none (type, external)
   private
   public :: complete_integrals, steps_needed

contains

   !> Transformations that reach full precision, for kc**2 above 1e-52.
   pure subroutine steps_needed(n, kc2, steps)
      integer, intent(in) :: n
      real(wp), intent(in) :: kc2(n)
      integer, intent(out) :: steps(n)

      steps = int(5 + merge(1.0_wp, 0.0_wp, kc2 < 7.0e-3_wp) + merge(3.0_wp, 0.0_wp, kc2 < 4.0e-6_wp))
   end subroutine steps_needed

   !> With s = sin(t), c = cos(t) and w = sqrt(c**2 + kc**2 s**2), integrals over t in [0, pi/2].
   pure subroutine complete_integrals(n, steps, kc, gamma, first, second, third)
      integer, intent(in) :: n, steps
      real(wp), intent(in) :: kc(n)  !! complementary modulus, in (0, 1]
      real(wp), intent(in) :: gamma(n)
      real(wp), intent(out) :: first(n)  !! of 1/w: K
      real(wp), intent(out) :: second(n)  !! of s**2/w: D = (K - E)/k**2
      !> of gamma s**2/(w (c**2 + gamma**2 s**2)); at gamma = 0, where it jumps, the mean: 0
      real(wp), intent(out) :: third(n)

      real(wp) :: mean(n), root(n), p(n), a2(n), b2(n), a3(n), b3(n)
      real(wp) :: e, inverse, by_mean, by_p, old
      integer :: i, step

      mean = 1
      root = kc
      a2 = 0
      b2 = 1
      a3 = 0
      b3 = merge(0.0_wp, sign(1.0_wp, gamma), gamma == 0)
      p = merge(1.0_wp, abs(gamma), gamma == 0)
      do step = 1, steps
         do i = 1, n
            e = root(i)*mean(i)
            inverse = 1/(mean(i)*p(i))
            by_mean = inverse*p(i)
            by_p = inverse*mean(i)
            old = a2(i)
            a2(i) = old + b2(i)*by_mean
            b2(i) = 2*(b2(i) + old*root(i))
            old = a3(i)
            a3(i) = old + b3(i)*by_p
            b3(i) = 2*(b3(i) + old*e*by_p)
            p(i) = p(i) + e*by_p
            mean(i) = mean(i) + root(i)
            root(i) = 2*sqrt(e)
         end do
      end do
      do i = 1, n
         inverse = (pi/2)/(mean(i)**2*(mean(i) + p(i)))
         first(i) = 2.0_wp**steps*inverse*mean(i)*(mean(i) + p(i))
         second(i) = 0.5_wp*(b2(i) + a2(i)*mean(i))*inverse*(mean(i) + p(i))
         third(i) = (b3(i) + a3(i)*mean(i))*inverse*mean(i)
      end do
   end subroutine complete_integrals
end module complete_elliptic
