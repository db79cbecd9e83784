!> Logarithm, arctangent, sine and cosine over arrays.
!>
!> The compiler vectorises the intrinsic functions only under -ffast-math, so these are
!> branch-free polynomials instead: Chebyshev fits, good to about two rounding steps.
module vector_math
   use, intrinsic :: iso_fortran_env, only: int64
   use kinds, only: wp, pi
   implicit none (type, external)
   private
   public :: log_ratio, arctan2, sin_cos

contains

   !> ln(num/den), to full relative accuracy even when the ratio is close to one.
   pure subroutine log_ratio(n, num, den, excess, res)
      integer, intent(in) :: n
      real(wp), intent(in) :: num(n), den(n)  !! positive and normal
      real(wp), intent(in) :: excess(n)  !! num - den, found by the caller without cancellation
      real(wp), intent(out) :: res(n)

      real(wp), parameter :: c(0:7) = [ &
         0.6666666666666666_wp, 0.4000000000000823_wp, 0.2857142856714695_wp, &
         0.22222223069772148_wp, 0.18181735949669697_wp, 0.1538893460259468_wp, &
         0.13208398002781363_wp, 0.13619066042830322_wp]
      real(wp), parameter :: magic = 2.0_wp**52
      integer(int64), parameter :: half_step = shiftl(1_int64, 51), sign_bit = shiftl(1_int64, 63)
      integer(int64), parameter :: exponent_bits = shiftl(-1_int64, 52)
      integer(int64) :: shift
      real(wp) :: twos(n), s(n), scaled, u, u2
      integer :: i

      do i = 1, n
         ! The bits of a real are close to linear in its logarithm, so their difference gives
         ! the power of two that brings the ratio within 2**0.59 of one.
         shift = iand(transfer(num(i), shift) - transfer(den(i), shift) + half_step, exponent_bits)
         scaled = transfer(transfer(den(i), shift) + shift, scaled)
         twos(i) = transfer(ior(shiftr(ieor(shift, sign_bit), 52), transfer(magic, shift)), magic) &
                   - (magic + 2048)
         s(i) = merge(excess(i), num(i) - scaled, twos(i) == 0)/(num(i) + scaled)
      end do
      do i = 1, n
         u = s(i)**2
         u2 = u*u
         res(i) = twos(i)*log(2.0_wp) + s(i)*(2 + u*((c(0) + c(1)*u) + u2*(c(2) + c(3)*u) &
                  + u2*u2*((c(4) + c(5)*u) + u2*(c(6) + c(7)*u))))
      end do
   end subroutine log_ratio

   !> atan2(y, x), except that it is 0 wherever y is 0: on the cut, the mean of both sides.
   pure subroutine arctan2(n, y, x, res)
      integer, intent(in) :: n
      real(wp), intent(in) :: y(n), x(n)
      real(wp), intent(out) :: res(n)

      real(wp), parameter :: c(0:10) = [ &
         -0.3333333333333333_wp, 0.19999999999995513_wp, -0.1428571428466518_wp, &
         0.11111111015146714_wp, -0.0909090457366906_wp, 0.07692183087342026_wp, &
         -0.06664509989818045_wp, 0.058581362519061465_wp, -0.05085383488842831_wp, &
         0.03922974453661223_wp, -0.019174543572021332_wp]
      real(wp), parameter :: tan_eighth = sqrt(2.0_wp) - 1
      real(wp) :: t(n), base(n), ax, ay, past_first, past_second, u, u2, u4, angle
      integer :: i

      ! Turn (|x|, |y|) back by 0, pi/4 or pi/2, to within pi/8 of the x axis.
      do i = 1, n
         ax = abs(x(i))
         ay = abs(y(i))
         past_first = merge(1.0_wp, 0.0_wp, ay > tan_eighth*ax)
         past_second = merge(1.0_wp, 0.0_wp, tan_eighth*ay > ax)
         base(i) = (past_first + past_second)*(pi/4)
         t(i) = ((1 - past_second)*ay - past_first*ax) &
                /((1 - past_second)*ax + past_first*ay + tiny(ax))
      end do
      do i = 1, n
         u = t(i)**2
         u2 = u*u
         u4 = u2*u2
         angle = base(i) + (t(i) + t(i)*u*((c(0) + c(1)*u) + u2*(c(2) + c(3)*u) &
                 + u4*((c(4) + c(5)*u) + u2*(c(6) + c(7)*u) + u4*(c(8) + c(9)*u + c(10)*u2))))
         angle = merge(pi - angle, angle, x(i) < 0)
         res(i) = merge(0.0_wp, sign(angle, y(i)), y(i) == 0)
      end do
   end subroutine arctan2

   !> Sine and cosine of factor*angle, which must lie within pi/2 of zero.
   pure subroutine sin_cos(n, factor, angle, sine, cosine)
      integer, intent(in) :: n
      real(wp), intent(in) :: factor, angle(n)
      real(wp), intent(out) :: sine(n), cosine(n)

      real(wp), parameter :: s(0:7) = [ &
         -0.16666666666666666_wp, 0.008333333333333316_wp, -0.00019841269841254971_wp, &
         2.7557319219162273e-06_wp, -2.5052107616873647e-08_wp, 1.6058977304519656e-10_wp, &
         -7.643970043159376e-13_wp, 2.731441604451164e-15_wp]
      real(wp), parameter :: c(0:7) = [ &
         -0.5_wp, 0.04166666666666634_wp, -0.0013888888888860702_wp, 2.480158729244439e-05_wp, &
         -2.755731776708839e-07_wp, 2.0876630852372567e-09_wp, -1.146468940521675e-11_wp, &
         4.627669993868687e-14_wp]
      real(wp) :: t, u, u2, u4
      integer :: i

      do i = 1, n
         t = factor*angle(i)
         u = t*t
         u2 = u*u
         u4 = u2*u2
         sine(i) = t + t*u*((s(0) + s(1)*u) + u2*(s(2) + s(3)*u) &
                            + u4*((s(4) + s(5)*u) + u2*(s(6) + s(7)*u)))
         cosine(i) = 1 + u*((c(0) + c(1)*u) + u2*(c(2) + c(3)*u) &
                            + u4*((c(4) + c(5)*u) + u2*(c(6) + c(7)*u)))
      end do
   end subroutine sin_cos
end module vector_math
