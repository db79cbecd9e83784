!> The box mean of a prism's tensor for any proportions, however extreme; slow, so the last resort.
!>
!> Since 1/r is 2/sqrt(pi) times the integral of exp(-(t r)**2) over t, the sixfold integral
!> splits into one factor for each axis, and each factor's cancellation can be cured alone.
module averaged_prism_transform
   use kinds, only: wp, pi
   use pairs, only: xx, yy, zz, xy, xz, yz
   use gauss, only: gauss_node, gauss_weight
   implicit none (type, external)
   private
   public :: transform_integral, overlap

   !> Of the trapezoid rule in ln t, which errs by about exp(-pi**2/(2 step)).
   real(wp), parameter :: step = 0.16_wp
   !> Over an interval shorter than this many widths of the Gaussian, differences would cancel,
   !> and a Gauss rule of four nodes is exact enough.
   real(wp), parameter :: short_interval = 0.1_wp

contains

   !> The share of the box's extent, centred on x, that lies within the prism's; box <= edge.
   elemental real(wp) function overlap(x, edge, box)
      real(wp), intent(in) :: x, edge, box

      overlap = min(max((edge/2 - abs(x))/box + 0.5_wp, 0.0_wp), 1.0_wp)
   end function overlap

   pure function transform_integral(point, edges, box) result(k)
      real(wp), intent(in) :: point(3), edges(3)
      real(wp), intent(in) :: box(3)  !! no longer than `edges`
      real(wp) :: k(6)
      real(wp) :: first, t, u(0:2, 3)
      integer :: i, axis

      ! In ln t the integrand falls like t**3 below and at worst like 1/t above.
      first = 1.0e-4_wp/norm2(abs(point) + edges)
      k = 0
      do i = 0, ceiling(log(1.0e11_wp/(max(minval(box), 1.0e-100_wp)*first))/step)
         t = first*exp(i*step)
         do axis = 1, 3
            u(:, axis) = smoothed_overlap(t, point(axis), edges(axis), box(axis))
         end do
         k([xx, yy, zz]) = k([xx, yy, zz]) + t*u(2, :)*u(0, [2, 3, 1])*u(0, [3, 1, 2])
         k([xy, xz, yz]) = k([xy, xz, yz]) + t*u(1, [1, 1, 2])*u(1, [2, 3, 3])*u(0, [3, 2, 1])
      end do
      k = k*step/(2*pi*sqrt(pi))
   end function transform_integral

   !> The overlap convolved with exp(-(t x)**2), and its first two derivatives.
   pure function smoothed_overlap(t, x, edge, box) result(u)
      real(wp), intent(in) :: t, x, edge, box
      real(wp) :: u(0:2), low(-1:2), high(-1:2), width, shift, s
      integer :: i, j

      u = 0
      width = sqrt(pi)/t
      if (t*box >= short_interval) then
         u(0) = width*overlap(x, edge, box)
         do i = -1, 1, 2
            high = gaussian(t, (x + edge/2) + i*box/2)
            low = gaussian(t, (x - edge/2) + i*box/2)
            u = u + i*(high(2:0:-1) - low(2:0:-1))/box
            u(1) = u(1) + i*width*between(x + edge/2, x - edge/2, i*box/2)/box
         end do
         return
      end if
      do i = 1, 4
         shift = gauss_node(i, 4)*box/2
         if (t*edge >= short_interval) then
            high = gaussian(t, (x + edge/2) + shift)
            low = gaussian(t, (x - edge/2) + shift)
            u = u + gauss_weight(i, 4)/2*(high(1:-1:-1) - low(1:-1:-1))
            u(0) = u(0) + gauss_weight(i, 4)/2*width*between(x + edge/2, x - edge/2, shift)
         else
            do j = 1, 4
               s = t*(x + shift + gauss_node(j, 4)*edge/2)
               u = u + gauss_weight(i, 4)*gauss_weight(j, 4)*edge/4*exp(-s*s) &
                   *[1.0_wp, -2*t*s, t*t*(4*s*s - 2)]
            end do
         end if
      end do
   end function smoothed_overlap

   !> 1 if the shifted limits enclose zero, by the same signs that `gaussian` sees.
   pure real(wp) function between(high, low, shift)
      real(wp), intent(in) :: high, low, shift

      between = (sign(1.0_wp, high + shift) - sign(1.0_wp, low + shift))/2
   end function between

   !> exp(-(t x)**2) at index 0, its derivative below and its antiderivatives above. Those lack
   !> their asymptotes, a step and a kink at zero, which the caller adds exactly.
   pure function gaussian(t, x) result(g)
      real(wp), intent(in) :: t, x
      real(wp) :: g(-1:2)

      g = 0
      if (abs(t*x) > 12) return
      g(0) = exp(-(t*x)**2)
      g(-1) = -2*t*t*x*g(0)
      g(1) = -sign(sqrt(pi)/(2*t), x)*erfc(abs(t*x))
      g(2) = x*g(1) + g(0)/(2*t*t)
   end function gaussian
end module averaged_prism_transform
