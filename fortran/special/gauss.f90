!> Gauss-Legendre rules on [-1, 1].
module gauss
   use kinds, only: wp, pi
   implicit none (type, external)
   private
   public :: max_nodes, gauss_node, gauss_weight, tabulate_gauss

   integer, parameter :: max_nodes = 48
   !> Column n is the n-point rule, largest node first. Filled once, when the module is loaded.
   real(wp), protected, dimension(max_nodes, max_nodes) :: gauss_node = 0, gauss_weight = 0

contains

   !> Newton's method on the Legendre recurrence, with guard digits so that the table is exact.
   subroutine tabulate_gauss()
      integer, parameter :: xp = max(wp, selected_real_kind(18))
      real(xp) :: x, p, p_below, p_above, slope
      integer :: n, j, k, step

      do n = 1, max_nodes
         do j = 1, (n + 1)/2
            x = cos(pi*(j - 0.25_wp)/(n + 0.5_wp))
            do step = 1, 6
               p_below = 1
               p = x
               do k = 2, n
                  p_above = ((2*k - 1)*x*p - (k - 1)*p_below)/k
                  p_below = p
                  p = p_above
               end do
               slope = n*(p_below - x*p)/(1 - x*x)
               x = x - p/slope
            end do
            gauss_node([j, n + 1 - j], n) = real([x, -x], wp)
            gauss_weight(j, n) = real(2/((1 - x*x)*slope**2), wp)
            gauss_weight(n + 1 - j, n) = gauss_weight(j, n)
         end do
      end do
   end subroutine tabulate_gauss
end module gauss
