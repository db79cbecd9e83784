!> Numbers of 32 digits, each the sum of two reals (T. J. Dekker, Numer. Math. 18, 224, 1971), for
!> the rare sums that cancel too much for the working kind. Not every compiler has a wider real.
!>
!> Only the operations that the kernels use are here. They need no fused multiply-add, and are
!> not harmed by one: every product whose rounding would matter is exact.
module double_double
   use, intrinsic :: iso_fortran_env, only: int64
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: twofold, assignment(=), operator(+), operator(-), operator(*), operator(/)
   public :: operator(**), operator(<), operator(<=), operator(>), operator(>=)
   public :: narrow, abs, min, max, sum, sqrt

   type :: twofold
      real(wp) :: high
      real(wp) :: low  !! at most half a rounding step of `high`
   end type twofold

   interface assignment(=)
      module procedure from_real, from_integer
   end interface assignment(=)
   interface operator(+)
      module procedure add, add_real, add_to_integer
   end interface operator(+)
   interface operator(-)
      module procedure negate, subtract, subtract_from_integer
   end interface operator(-)
   interface operator(*)
      module procedure multiply, real_times, integer_times
   end interface operator(*)
   interface operator(/)
      module procedure divide, divide_integer
   end interface operator(/)
   interface operator(**)
      module procedure power
   end interface operator(**)
   interface operator(<)
      module procedure below
   end interface operator(<)
   interface operator(<=)
      module procedure at_most
   end interface operator(<=)
   interface operator(>)
      module procedure above
   end interface operator(>)
   interface operator(>=)
      module procedure at_least
   end interface operator(>=)
   interface abs
      module procedure magnitude
   end interface abs
   interface min
      module procedure smaller
   end interface min
   interface max
      module procedure larger
   end interface max
   interface sum
      module procedure total
   end interface sum
   interface sqrt
      module procedure root
   end interface sqrt

contains

   elemental type(twofold) function exact_sum(a, b) result(c)
      real(wp), intent(in) :: a, b
      real(wp) :: from_b

      c%high = a + b
      from_b = c%high - a
      c%low = (a - (c%high - from_b)) + (b - from_b)
   end function exact_sum

   !> The same, where `small` is known to be the smaller.
   elemental type(twofold) function normalised(large, small) result(c)
      real(wp), intent(in) :: large, small

      c%high = large + small
      c%low = small - (c%high - large)
   end function normalised

   !> Rounded to 26 bits, which leaves a remainder of 26 bits too.
   elemental real(wp) function upper_half(a)
      real(wp), intent(in) :: a
      integer(int64), parameter :: half_step = shiftl(1_int64, 26), kept = shiftl(-1_int64, 27)

      upper_half = transfer(iand(transfer(a, kept) + half_step, kept), a)
   end function upper_half

   elemental type(twofold) function exact_product(a, b) result(c)
      real(wp), intent(in) :: a, b
      real(wp) :: a1, a2, b1, b2

      a1 = upper_half(a)
      a2 = a - a1
      b1 = upper_half(b)
      b2 = b - b1
      c = normalised(a1*b1, a1*b2 + a2*b1)
      c%low = c%low + a2*b2
   end function exact_product

   elemental subroutine from_real(c, a)
      type(twofold), intent(out) :: c
      real(wp), intent(in) :: a

      c = twofold(a, 0)
   end subroutine from_real

   elemental subroutine from_integer(c, a)
      type(twofold), intent(out) :: c
      integer, intent(in) :: a

      c = twofold(a, 0)
   end subroutine from_integer

   elemental type(twofold) function add(a, b) result(c)
      type(twofold), intent(in) :: a, b
      type(twofold) :: highs, lows

      highs = exact_sum(a%high, b%high)
      lows = exact_sum(a%low, b%low)
      c = normalised(highs%high, highs%low + lows%high)
      c = normalised(c%high, c%low + lows%low)
   end function add

   elemental type(twofold) function add_real(a, b) result(c)
      type(twofold), intent(in) :: a
      real(wp), intent(in) :: b

      c = exact_sum(a%high, b)
      c = normalised(c%high, c%low + a%low)
   end function add_real

   elemental type(twofold) function add_to_integer(a, b) result(c)
      integer, intent(in) :: a
      type(twofold), intent(in) :: b

      c = add_real(b, real(a, wp))
   end function add_to_integer

   elemental type(twofold) function negate(a) result(c)
      type(twofold), intent(in) :: a

      c = twofold(-a%high, -a%low)
   end function negate

   elemental type(twofold) function subtract(a, b) result(c)
      type(twofold), intent(in) :: a, b

      c = a + (-b)
   end function subtract

   elemental type(twofold) function subtract_from_integer(a, b) result(c)
      integer, intent(in) :: a
      type(twofold), intent(in) :: b

      c = a + (-b)
   end function subtract_from_integer

   elemental type(twofold) function multiply(a, b) result(c)
      type(twofold), intent(in) :: a, b

      c = exact_product(a%high, b%high)
      c = normalised(c%high, c%low + (a%high*b%low + a%low*b%high))
   end function multiply

   elemental type(twofold) function real_times(a, b) result(c)
      real(wp), intent(in) :: a
      type(twofold), intent(in) :: b

      c = twofold(a, 0)*b
   end function real_times

   elemental type(twofold) function integer_times(a, b) result(c)
      integer, intent(in) :: a
      type(twofold), intent(in) :: b

      c = twofold(a, 0)*b
   end function integer_times

   elemental type(twofold) function divide(a, b) result(c)
      type(twofold), intent(in) :: a, b
      type(twofold) :: rest
      real(wp) :: first

      first = a%high/b%high
      rest = a - first*b
      c = normalised(first, rest%high/b%high)
   end function divide

   elemental type(twofold) function divide_integer(a, b) result(c)
      integer, intent(in) :: a
      type(twofold), intent(in) :: b

      c = twofold(a, 0)/b
   end function divide_integer

   elemental type(twofold) function power(a, b) result(c)
      type(twofold), intent(in) :: a
      integer, intent(in) :: b  !! positive
      integer :: i

      c = a
      do i = 2, b
         c = c*a
      end do
   end function power

   elemental logical function below(a, b) result(c)
      type(twofold), intent(in) :: a
      integer, intent(in) :: b

      c = (a%high - b) + a%low < 0
   end function below

   elemental logical function at_most(a, b) result(c)
      type(twofold), intent(in) :: a
      integer, intent(in) :: b

      c = (a%high - b) + a%low <= 0
   end function at_most

   elemental logical function above(a, b) result(c)
      type(twofold), intent(in) :: a
      integer, intent(in) :: b

      c = (a%high - b) + a%low > 0
   end function above

   elemental logical function at_least(a, b) result(c)
      type(twofold), intent(in) :: a
      integer, intent(in) :: b

      c = (a%high - b) + a%low >= 0
   end function at_least

   elemental type(twofold) function magnitude(a) result(c)
      type(twofold), intent(in) :: a

      c = merge(-a, a, a%high < 0)
   end function magnitude

   elemental type(twofold) function smaller(a, b) result(c)
      type(twofold), intent(in) :: a, b

      c = merge(a, b, a - b < 0)
   end function smaller

   elemental type(twofold) function larger(a, b) result(c)
      type(twofold), intent(in) :: a, b

      c = merge(b, a, a - b < 0)
   end function larger

   pure type(twofold) function total(a) result(c)
      type(twofold), intent(in) :: a(:)
      integer :: i

      c = 0
      do i = 1, size(a)
         c = c + a(i)
      end do
   end function total

   elemental type(twofold) function root(a) result(c)
      type(twofold), intent(in) :: a
      type(twofold) :: rest
      real(wp) :: first

      first = sqrt(a%high)
      rest = a - exact_product(first, first)
      c = normalised(first, rest%high/max(2*first, tiny(first)))
   end function root

   elemental real(wp) function narrow(a) result(c)
      type(twofold), intent(in) :: a

      c = a%high
   end function narrow
end module double_double
