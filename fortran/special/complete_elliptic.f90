!> Complete elliptic integrals over arrays, by the Gauss transformation
!> (R. Bulirsch, Numer. Math. 13, 305, 1969).
module complete_elliptic
   use kinds, only: wp, pi
   implicit none (type, external)
   private
   public :: complete_integrals, steps_needed, fewest_steps

   integer, parameter :: fewest_steps = 5

contains

   !> Transformations that reach full precision, for kc**2 above 1e-52.
   pure subroutine steps_needed(n, kc2, steps)
      integer, intent(in) :: n
      real(wp), intent(in) :: kc2(n)
      integer, intent(out) :: steps(n)

      steps = int(fewest_steps + merge(1.0_wp, 0.0_wp, kc2 < 7.0e-3_wp) &
                  + merge(3.0_wp, 0.0_wp, kc2 < 4.0e-6_wp))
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
      real(wp) :: e, inverse, by_p, old
      integer :: i, step

      ! The first step, from a = 0, b = 1 and mean = 1.
      do i = 1, n
         old = merge(1.0_wp, abs(gamma(i)), gamma(i) == 0)
         by_p = 1/old
         b3(i) = merge(0.0_wp, sign(2.0_wp, gamma(i)), gamma(i) == 0)
         a3(i) = 0.5_wp*b3(i)*by_p
         a2(i) = 1
         b2(i) = 2
         p(i) = old + kc(i)*by_p
         mean(i) = 1 + kc(i)
         root(i) = 2*sqrt(kc(i))
      end do
      do step = 2, steps - 1
         do i = 1, n
            call transform(root(i), mean(i), p(i), a2(i), b2(i), a3(i), b3(i), e)
            root(i) = 2*sqrt(e)
         end do
      end do
      do i = 1, n
         call transform(root(i), mean(i), p(i), a2(i), b2(i), a3(i), b3(i), e)
         inverse = (pi/2)/(mean(i)**2*(mean(i) + p(i)))
         first(i) = 2.0_wp**steps*inverse*mean(i)*(mean(i) + p(i))
         second(i) = 0.5_wp*(b2(i) + a2(i)*mean(i))*inverse*(mean(i) + p(i))
         third(i) = (b3(i) + a3(i)*mean(i))*inverse*mean(i)
      end do
   end subroutine complete_integrals

   !> One step, up to the next root, 2 sqrt(e), which the last step does not need.
   elemental subroutine transform(root, mean, p, a2, b2, a3, b3, e)
      real(wp), intent(in) :: root
      real(wp), intent(inout) :: mean, p, a2, b2, a3, b3
      real(wp), intent(out) :: e
      real(wp) :: inverse, by_p, old

      e = root*mean
      inverse = 1/(mean*p)
      by_p = inverse*mean
      old = a2
      a2 = old + b2*inverse*p
      b2 = 2*(b2 + old*root)
      old = a3
      a3 = old + b3*by_p
      b3 = 2*(b3 + old*e*by_p)
      p = p + e*by_p
      mean = mean + root
   end subroutine transform
end module complete_elliptic
