!> Nodes for an integral over angles in [0, pi] that is singular at -+ i depth.
module graded_rule
   use kinds, only: wp
   use gauss, only: gauss_node, gauss_weight
   implicit none (type, external)
   private
   public :: most_angles, least_depth, tabulate_panels, angle_rule

   integer, parameter :: most_angles = 352
   real(wp), parameter :: least_depth = 2.0e-15_wp  !! which bounds the number of panels
   real(wp), parameter :: decay = 36  !! minus the logarithm of the error
   integer, parameter :: ratio = 8, order = 16

   !> Gauss rules in ln(t) for t from 1/ratio to 1. In ln(t) the singularities lie pi/2 off the
   !> real axis whatever their depth, so each node gains a digit.
   real(wp), dimension(order, order) :: panel_node = 0, panel_weight = 0

contains

   !> Call once, after tabulate_gauss.
   subroutine tabulate_panels()
      real(wp), parameter :: half = log(real(ratio, wp))/2

      panel_node = exp(half*(gauss_node(:order, :order) - 1))
      panel_weight = half*panel_node*gauss_weight(:order, :order)
   end subroutine tabulate_panels

   !> The angles fall, and their number is a multiple of four.
   pure subroutine angle_rule(low, span, depth, peak, n, angle, weight)
      real(wp), intent(in) :: low, span, depth
      real(wp), intent(in) :: peak  !! angles up to t hold about the share t/peak of the integral
      integer, intent(out) :: n
      real(wp), intent(out) :: angle(most_angles), weight(most_angles)
      real(wp) :: width, near, wanted, axis, eta
      integer :: k

      ! Beyond this depth it is the growth of the sines and cosines that sets the order.
      eta = min(max(depth, least_depth), 2.5_wp)
      near = sqrt(low**2 + eta**2)
      n = 0
      width = span
      wanted = decay
      do while (width > 3*near .and. wanted > 2)
         k = min(int(wanted/2.3_wp) + 2, order)
         angle(n + 1:n + k) = low + width*panel_node(:k, k)
         weight(n + 1:n + k) = width*panel_weight(:k, k)
         n = n + k
         width = width/ratio
         if (width < peak) wanted = decay + log(width/peak)
      end do
      axis = max((near + sqrt((low + width)**2 + eta**2))/width, 1.3_wp)
      k = int(max(wanted, 0.0_wp)/(2*log(axis + sqrt(axis**2 - 1)))) + 2
      k = k + modulo(-n - k, 4)
      angle(n + 1:n + k) = low + width*(1 + gauss_node(:k, k))/2
      weight(n + 1:n + k) = width*gauss_weight(:k, k)/2
      n = n + k
   end subroutine angle_rule
end module graded_rule
