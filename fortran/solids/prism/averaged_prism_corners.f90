!> The box mean of a prism's tensor in closed form, as a sum over 64 pairs of corners
!> (Newell, Williams and Dunlop, J. Geophys. Res. 98, 9551, 1993). The corners fill the lanes.
module averaged_prism_corners
   use kinds, only: wp, pi
   use pairs, only: xx, yy, zz, xy, xz, yz
   use vector_math, only: log_ratio, arctan2
   implicit none (type, external)
   private
   public :: corner_sum

   integer, parameter :: n = 64

contains

   pure function corner_sum(point, edges, box) result(k)
      real(wp), intent(in) :: point(3), edges(3), box(3)
      real(wp) :: k(6)
      real(wp), parameter :: edge_side(4) = [1, 1, -1, -1], box_side(4) = [1, -1, 1, -1]
      real(wp) :: along(4, 3), x(n, 3), flip(n, 3), arsinh(n, 3), angle(n, 3)
      real(wp) :: weight(n), r(n), across(n), num(n)
      integer :: i, j, l, a, b, c

      do a = 1, 3
         along(:, a) = (point(a) + edge_side*edges(a)/2) + box_side*box(a)/2
      end do
      do l = 1, 4
         do j = 1, 4
            i = 16*l + 4*j - 20
            x(i + 1:i + 4, 1) = along(:, 1)
            x(i + 1:i + 4, 2) = along(j, 2)
            x(i + 1:i + 4, 3) = along(l, 3)
            weight(i + 1:i + 4) = edge_side*box_side*edge_side(j)*box_side(j) &
                                  *edge_side(l)*box_side(l)
         end do
      end do
      flip = sign(1.0_wp, x)
      x = abs(x)
      r = sqrt(x(:, 1)**2 + x(:, 2)**2 + x(:, 3)**2)
      do a = 1, 3
         b = mod(a, 3) + 1
         c = mod(b, 3) + 1
         ! Where the logarithm would diverge, its factors vanish.
         across = sqrt(x(:, b)**2 + x(:, c)**2) + 1.0e-100_wp
         num = x(:, a) + r + 1.0e-100_wp
         call log_ratio(n, num, across, num - across, arsinh(:, a))
         call arctan2(n, x(:, b)*x(:, c), x(:, a)*r, angle(:, a))
      end do
      k([xx, yy, zz]) = [diagonal(1, 2, 3), diagonal(2, 3, 1), diagonal(3, 1, 2)]
      k([xy, xz, yz]) = [off_diagonal(1, 2, 3), off_diagonal(1, 3, 2), off_diagonal(2, 3, 1)]
      k = k/(4*pi*product(box))

   contains

      !> Newell's f.
      pure real(wp) function diagonal(u, v, w)
         integer, intent(in) :: u, v, w

         diagonal = sum(weight*(x(:, v)/2*(x(:, w)**2 - x(:, u)**2)*arsinh(:, v) &
                                + x(:, w)/2*(x(:, v)**2 - x(:, u)**2)*arsinh(:, w) &
                                - x(:, u)*x(:, v)*x(:, w)*angle(:, u) &
                                + (2*x(:, u)**2 - x(:, v)**2 - x(:, w)**2)*r*(1/6.0_wp)))
      end function diagonal

      !> Newell's g, which is odd in its first two arguments.
      pure real(wp) function off_diagonal(u, v, w)
         integer, intent(in) :: u, v, w

         off_diagonal = sum(weight*flip(:, u)*flip(:, v)*(6*x(:, u)*x(:, v)*x(:, w)*arsinh(:, w) &
                            + x(:, v)*(3*x(:, w)**2 - x(:, v)**2)*arsinh(:, u) &
                            + x(:, u)*(3*x(:, w)**2 - x(:, u)**2)*arsinh(:, v) &
                            - x(:, w)*(x(:, w)**2*angle(:, w) + 3*x(:, v)**2*angle(:, v) &
                                       + 3*x(:, u)**2*angle(:, u)) - 2*x(:, u)*x(:, v)*r))/6
      end function off_diagonal
   end function corner_sum
end module averaged_prism_corners
