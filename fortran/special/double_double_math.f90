!> What the module vector_math offers, and the series behind it, for double_double's numbers.
module double_double_math
   use kinds, only: wp
   use double_double, only: twofold, assignment(=), operator(+), operator(-), operator(*), &
                            operator(/), operator(**), abs, sqrt
   implicit none (type, external)
   private
   public :: atanh_excess, log_ratio, arctan2

   type(twofold), parameter :: ln2 = twofold(0.6931471805599453_wp, 2.3190468138462996e-17_wp)
   type(twofold), parameter :: pi = twofold(3.141592653589793_wp, 1.2246467991473532e-16_wp)

contains

   !> atanh(x)/x - 1 from y = x**2; for negative y, likewise the arctangent.
   pure subroutine atanh_excess(n, bits, y, res)
      integer, intent(in) :: n
      real(wp), intent(in) :: bits  !! |y| is at most 2**(-bits); at least 2
      type(twofold), intent(in) :: y(n)
      type(twofold), intent(out) :: res(n)
      integer :: k
      ! 1/odd, and what that leaves over. Both parts of `high` have exact products with `odd`.
      real(wp), parameter :: odd(53) = [(2*k + 1, k=1, 53)], high(*) = 1/odd
      real(wp), parameter :: coarse(*) = anint(high*2.0_wp**30)/2.0_wp**30
      real(wp), parameter :: low(*) = ((1 - odd*coarse) - odd*(high - coarse))/odd

      res = 0
      do k = ceiling(106/bits), 1, -1
         res = y*(res + twofold(high(k), low(k)))
      end do
   end subroutine atanh_excess

   !> ln(num/den), given also excess = num - den.
   pure subroutine log_ratio(n, num, den, excess, res)
      integer, intent(in) :: n
      type(twofold), intent(in) :: num(n), den(n), excess(n)
      type(twofold), intent(out) :: res(n)
      type(twofold) :: scaled(n), s(n)
      integer :: twos(n)

      twos = exponent(num%high/den%high*sqrt(0.5_wp))
      scaled = scale(1.0_wp, twos)*den
      s = merge(excess, num - scaled, twos == 0)/(num + scaled)
      call atanh_excess(n, 5.0_wp, s**2, res)
      res = twos*ln2 + 2*(s + s*res)
   end subroutine log_ratio

   !> atan2(y, x), except that it is 0 wherever y is 0.
   pure subroutine arctan2(n, y, x, res)
      integer, intent(in) :: n
      type(twofold), intent(in) :: y(n), x(n)
      type(twofold), intent(out) :: res(n)
      type(twofold) :: t(n), run(n)
      real(wp) :: factor(n)
      integer :: i

      ! Halve the angle of (|x|, |y|) three times, to at most pi/16.
      factor = scale(1.0_wp, -exponent(max(abs(x%high), abs(y%high), tiny(1.0_wp))))
      t = factor*abs(y)
      run = factor*abs(x) + tiny(1.0_wp)
      do i = 1, 3
         run = run + sqrt(run**2 + t**2)
      end do
      t = t/run
      call atanh_excess(n, 4.6_wp, -t**2, res)
      res = 8*(t + t*res)
      res = merge(pi - res, res, x%high < 0)
      res = merge(0.0_wp, sign(1.0_wp, y%high), y%high == 0)*res
   end subroutine arctan2
end module double_double_math
