!> The 21-point Gauss-Kronrod rule on one interval, with an estimate of its error.
module gauss_kronrod
   use kinds, only: wp, eps
   implicit none (type, external)
   private
   public :: integrand, panel, apply_rule, rounding_floor

   abstract interface
      function integrand(x) result(y)
         import :: wp
         implicit none (type, external)
         real(wp), intent(in) :: x
         real(wp) :: y
      end function integrand
   end interface

   !> What the rule finds on one interval.
   type :: panel
      real(wp) :: integral
      real(wp) :: error
      real(wp) :: magnitude  !< the integral of |f|
      logical :: resolved    !< false if the error is only known to be below the variation of f
   end type panel

   !> No error estimate goes below this share of the integral of |f|.
   real(wp), parameter :: rounding_floor = 50*eps

   ! The rule is symmetric, so only x >= 0 is listed. The odd entries are the roots of the Legendre
   ! polynomial P10, the even ones those of its Stieltjes polynomial.
   real(wp), parameter :: node(10) = [ &
      0.148874338981631210885_wp, 0.294392862701460198131_wp, 0.433395394129247190799_wp, &
      0.562757134668604683339_wp, 0.679409568299024406234_wp, 0.780817726586416897064_wp, &
      0.865063366688984510732_wp, 0.930157491355708226001_wp, 0.973906528517171720078_wp, &
      0.995657163025808080736_wp]
   real(wp), parameter :: centre_weight = 0.149445554002916905665_wp
   real(wp), parameter :: kronrod_weight(10) = [ &
      0.147739104901338491375_wp, 0.142775938577060080797_wp, 0.134709217311473325928_wp, &
      0.123491976262065851078_wp, 0.109387158802297641899_wp, 0.0931254545836976055351_wp, &
      0.0750396748109199527670_wp, 0.0547558965743519960314_wp, 0.0325581623079647274788_wp, &
      0.0116946388673718742781_wp]
   real(wp), parameter :: gauss_weight(5) = [ &
      0.295524224714752870174_wp, 0.269266719309996355091_wp, 0.219086362515982043996_wp, &
      0.149451349150580593146_wp, 0.0666713443086881375936_wp]

contains

   !> Integrate f from a to b, with 21 evaluations and none at the ends.
   recursive function apply_rule(f, a, b) result(found)
      procedure(integrand) :: f
      real(wp), intent(in) :: a, b
      type(panel) :: found
      real(wp) :: centre, half, middle, left(10), right(10), kronrod, gauss, variation
      integer :: i

      centre = (a + b)/2
      half = (b - a)/2
      middle = f(centre)
      do i = 1, size(node)
         left(i) = f(centre - half*node(i))
         right(i) = f(centre + half*node(i))
      end do

      kronrod = weighted(middle, left + right)
      gauss = dot_product(gauss_weight, left(1::2) + right(1::2))
      found%integral = half*kronrod
      found%magnitude = abs(half)*weighted(abs(middle), abs(left) + abs(right))
      associate (mean => kronrod/2)
         variation = abs(half)*weighted(abs(middle - mean), abs(left - mean) + abs(right - mean))
      end associate

      ! The difference is the error of the Gauss rule. Once that converges the Kronrod rule is far
      ! better, hence the power 3/2.
      found%error = abs(half*(kronrod - gauss))
      if (variation > 0) found%error = variation*min(1.0_wp, 200*found%error/variation)**1.5_wp
      if (found%magnitude > tiny(a)/rounding_floor) then
         found%error = max(found%error, rounding_floor*found%magnitude)
      end if
      found%resolved = found%error /= variation
   end function apply_rule

   !> The Kronrod sum on [-1, 1].
   pure real(wp) function weighted(middle, pairs)
      real(wp), intent(in) :: middle     !< the value at 0
      real(wp), intent(in) :: pairs(10)  !< the values at -node and +node, added

      weighted = centre_weight*middle + dot_product(kronrod_weight, pairs)
   end function weighted

end module gauss_kronrod
