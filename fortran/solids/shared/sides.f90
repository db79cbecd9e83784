!> A straight side of an extruded outline: a uniformly charged rectangle, in closed form.
!> Corners are named by their end of the side (1, 2) and of z (a, b).
module sides
   use kinds, only: wp
   use pairs, only: batch, strip, pair_batch, want_gradient, xx, yy, xy, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use extrusion, only: z_range
   use rectangle, only: corners, terms, find_corners, find_terms
   implicit none (type, external)
   private
   public :: side_view, add_side

   !> The side runs along tau = (tx, ty). With nu = (-ty, tx), the point is `height` along nu
   !> from it, and its ends are u1 < u2 along tau from the point.
   type :: side_view
      real(wp) :: tx(batch), ty(batch), height(batch), u1(batch), u2(batch)
      real(wp) :: length(batch)  !! u2 - u1, free of their rounding
   end type side_view

contains

   !> Adds the side's part of 4 pi K, or of its gradient.
   pure subroutine add_side(p, ends, side, outward)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(side_view), intent(in) :: side
      real(wp), intent(in) :: outward  !! 1 if nu points out of the solid, else -1

      if (p%want == want_gradient) then
         call add_gradient(p, ends, side, outward)
      else
         call add_tensor(p, ends, side, outward)
      end if
   end subroutine add_side

   pure subroutine add_tensor(p, ends, side, outward)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(side_view), intent(in) :: side
      real(wp), intent(in) :: outward
      type(terms) :: t
      real(wp) :: nx, ny, hx, hy
      integer :: first, m, i, l

      do first = 1, p%n, strip
         m = min(strip, p%n - first + 1)
         call find_terms(m, side%height(first:), p%ell(first:), side%u1(first:), side%u2(first:), &
                         side%length(first:), ends%a(first:), ends%b(first:), ends%dz(first:), t)
         do i = 1, m
            l = first + i - 1
            nx = -outward*side%ty(l)
            ny = outward*side%tx(l)
            hx = t%along(i)*side%tx(l) - 2*t%half_angle(i)*side%ty(l)
            hy = t%along(i)*side%ty(l) + 2*t%half_angle(i)*side%tx(l)
            p%k(l, xx) = p%k(l, xx) + nx*hx
            p%k(l, yy) = p%k(l, yy) + ny*hy
            p%k(l, xy) = p%k(l, xy) + nx*hy
            p%k(l, xz) = p%k(l, xz) + nx*t%up(i)
            p%k(l, yz) = p%k(l, yz) + ny*t%up(i)
         end do
      end do
   end subroutine add_tensor

   !> With W the integral of R**(-3) along each of two parallel edges: W2 - W1 and w2 W2 - w1 W1.
   !> Arguments as for edge_ratio.
   pure subroutine edge_slopes(n, length, w1, w2, apart, r1s, r1e, r2s, r2e, q1, q2, step, moment)
      integer, intent(in) :: n
      real(wp), intent(in) :: length(n), w1(n), w2(n), apart(n)
      real(wp), intent(in) :: r1s(n), r1e(n), r2s(n), r2e(n), q1(n), q2(n)
      real(wp), intent(out) :: step(n), moment(n)
      real(wp) :: sum1, sum2, big1, big2, grow_s, grow_e, by_q2
      integer :: i

      do i = 1, n
         sum1 = r1s(i) + r1e(i)
         sum2 = r2s(i) + r2e(i)
         big1 = length(i)*sum1/(r1s(i)*r1e(i)*q1(i))
         by_q2 = 1/q2(i)
         big2 = length(i)*sum2*by_q2/(r2s(i)*r2e(i))
         grow_s = apart(i)*(w1(i) + w2(i))/(r1s(i) + r2s(i))
         grow_e = apart(i)*(w1(i) + w2(i))/(r1e(i) + r2e(i))
         step(i) = -by_q2*(length(i)*(grow_s/(r1s(i)*r2s(i)) + grow_e/(r1e(i)*r2e(i))) &
                           + 0.5_wp*big1*(grow_s + grow_e)*(sum1 + sum2))
         moment(i) = merge(w1(i), w2(i), w1(i) + w2(i) > 0)*step(i) &
                     + apart(i)*merge(big2, big1, w1(i) + w2(i) > 0)
      end do
   end subroutine edge_slopes

   !> 1/r2b - 1/r2a - 1/r1b + 1/r1a. A corner at the point is left out, which gives the finite part.
   pure subroutine corner_difference(p, ends, side, c, res)
      type(pair_batch), intent(in) :: p
      type(z_range), intent(in) :: ends
      type(side_view), intent(in) :: side
      type(corners), intent(in) :: c
      real(wp), intent(out) :: res(batch)
      real(wp) :: grow_a, grow_b, sum2, r(4)
      integer :: i

      do i = 1, p%n
         grow_a = side%length(i)*(side%u1(i) + side%u2(i))/(c%r1a(i) + c%r2a(i))
         grow_b = side%length(i)*(side%u1(i) + side%u2(i))/(c%r1b(i) + c%r2b(i))
         sum2 = c%r2a(i) + c%r2b(i)
         res(i) = ends%dz(i)*(ends%a(i) + ends%b(i)) &
                  *((grow_a*c%r2b(i) + c%r1a(i)*grow_b)*sum2 &
                    + c%r1a(i)*c%r1b(i)*(grow_a + grow_b)) &
                  /(c%r1a(i)*c%r1b(i)*(c%r1a(i) + c%r1b(i))*c%r2a(i)*c%r2b(i)*sum2)
      end do
      do i = 1, p%n
         if (side%height(i) /= 0) cycle
         r = [c%r2b(i), -c%r2a(i), -c%r1b(i), c%r1a(i)]
         if (any(abs(r) < 2*p%ell(i))) res(i) = sum(1/r, mask=abs(r) >= 2*p%ell(i))
      end do
   end subroutine corner_difference

   pure subroutine add_gradient(p, ends, side, outward)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(side_view), intent(in) :: side
      real(wp), intent(in) :: outward
      type(corners) :: c
      real(wp), dimension(batch) :: step_u, moment_u, step_z, moment_z, twist
      real(wp) :: tx, ty, nx, ny, d_nn, d_un, d_zn, d_yy, d_yz
      integer :: i

      call find_corners(p%n, side%height, p%ell, side%u1, side%u2, ends%a, ends%b, c)
      call edge_slopes(p%n, ends%dz, side%u1, side%u2, side%length, &
                       c%r1a, c%r1b, c%r2a, c%r2b, c%q1, c%q2, step_u, moment_u)
      call edge_slopes(p%n, side%length, ends%a, ends%b, ends%dz, &
                       c%r1a, c%r2a, c%r1b, c%r2b, c%qa, c%qb, step_z, moment_z)
      call corner_difference(p, ends, side, c, twist)
      ! d_ij is the gradient of the rectangle's field: d_uu = moment_u and d_uz = -twist.
      do i = 1, p%n
         tx = side%tx(i)
         ty = side%ty(i)
         nx = -outward*ty
         ny = outward*tx
         d_nn = -moment_u(i) - moment_z(i)
         d_un = -side%height(i)*step_u(i)
         d_zn = -side%height(i)*step_z(i)
         d_yy = moment_u(i)*ty*ty + 2*d_un*tx*ty + d_nn*tx*tx
         d_yz = d_zn*tx - twist(i)*ty
         p%k(i, xxx) = p%k(i, xxx) + nx*(moment_u(i)*tx*tx - 2*d_un*tx*ty + d_nn*ty*ty)
         p%k(i, xxy) = p%k(i, xxy) + nx*((moment_u(i) - d_nn)*tx*ty + d_un*(tx*tx - ty*ty))
         p%k(i, xyy) = p%k(i, xyy) + nx*d_yy
         p%k(i, yyy) = p%k(i, yyy) + ny*d_yy
         p%k(i, xxz) = p%k(i, xxz) - nx*(d_zn*ty + twist(i)*tx)
         p%k(i, xyz) = p%k(i, xyz) + nx*d_yz
         p%k(i, yyz) = p%k(i, yyz) + ny*d_yz
      end do
   end subroutine add_gradient
end module sides
