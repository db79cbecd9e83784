!> In closed form, what `without_pole` leaves out of the integral along a curved face: the
!> two-dimensional field, and the logarithm of a curved edge that passes through the point.
module arc_pole
   use kinds, only: wp, pi, two_pi
   use pairs, only: batch, pair_batch, want_gradient, xx, yy, xy, xz, yz, xxx, xxy, xyy, yyy
   use vector_math, only: log_ratio, arctan2, sin_cos
   use extrusion, only: z_range
   use polar, only: polar_view, wraps
   use arc_rule, only: arc_view
   implicit none (type, external)
   private
   public :: add_pole, add_ring_pole

   complex(wp), parameter :: j = (0.0_wp, 1.0_wp)

contains

   !> In the complex plane the point is w = rho and the arc zeta = r exp(i t), with d = w - zeta.
   !> All follows from lambda, the integral of dzeta/d. Its terms cancel for rho << r.
   pure subroutine add_pole(count, n, lane, p, ends, view, arc)
      integer, intent(in) :: count, n, lane(n)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), dimension(batch) :: q1, q2, excess, y, x, logarithm, angle, half, sin_q, cos_q
      real(wp) :: rho, r, gap, turn, sin_half, weight
      complex(wp) :: e1, e2, chord, lambda, slope, swept, with, against, d1, d2
      integer :: i, l

      half(:n) = view%half(lane)
      call sin_cos(n, 0.5_wp, half, sin_q, cos_q)
      do i = 1, n
         l = lane(i)
         rho = view%rho(l)
         r = arc%radius(l)
         gap = arc%beyond(l)
         ! Wrapping one limit by a turn changed the sign of its half angle's sine and cosine.
         turn = merge(-1, 1, wraps(view, l))
         sin_half = 2*sin_q(i)*cos_q(i)
         q1(i) = gap**2 + 4*rho*r*view%s1(l)**2 + p%ell(l)**2
         q2(i) = gap**2 + 4*rho*r*view%s2(l)**2 + p%ell(l)**2
         excess(i) = 4*rho*r*(view%s2(l) - view%s1(l))*(view%s2(l) + view%s1(l))
         y(i) = (rho + r)*gap*sin_half
         x(i) = turn*(gap**2*view%c1(l)*view%c2(l) + (rho + r)**2*view%s1(l)*view%s2(l))
      end do
      call log_ratio(n, q2, q1, excess, logarithm)
      call arctan2(n, y, x, angle)
      do i = 1, count
         l = lane(i)
         rho = view%rho(l)
         r = arc%radius(l)
         weight = 2*ends%level(l)*arc%outward(l)
         e1 = cmplx(view%c1(l), view%s1(l), wp)**2
         e2 = cmplx(view%c2(l), view%s2(l), wp)**2
         ! e2 - e1
         chord = merge(-4, 4, wraps(view, l))*sin_q(i)*cos_q(i)*j &
                 *cmplx(view%c1(l), view%s1(l), wp)*cmplx(view%c2(l), view%s2(l), wp)
         lambda = cmplx(-0.5_wp*logarithm(i), angle(i) - half(i), wp)
         swept = lambda + cmplx(0, 2*half(i), wp)
         if (p%want == want_gradient) then
            d1 = cmplx(arc%beyond(l) + 2*r*view%s1(l)**2, -r*e1%im, wp)
            d2 = cmplx(arc%beyond(l) + 2*r*view%s2(l)**2, -r*e2%im, wp)
            slope = -r*chord*reciprocal(d1)*reciprocal(d2)
            if (d1 == 0 .or. d2 == 0) slope = reciprocal(d1) - reciprocal(d2)
            with = -j*slope
            against = -j*(r/rho)**2*(slope + conjg(chord)*(1/r) - swept*(2/rho))
            call add_plane_gradient(p, l, weight, with, against)
         else
            with = -j*lambda
            against = -j*(r/rho)*(swept*(r/rho) - conjg(chord))
            p%k(l, xx) = p%k(l, xx) + 0.5_wp*weight*(with%re + against%re)
            p%k(l, yy) = p%k(l, yy) + 0.5_wp*weight*(with%re - against%re)
            p%k(l, xy) = p%k(l, xy) - 0.5_wp*weight*(with%im + against%im)
            if (ends%level(l) < 1) call add_edge(p, l, ends, view, arc)
         end if
      end do
   end subroutine add_pole

   !> The same for a closed circle: a uniform field inside and a line dipole outside.
   pure subroutine add_ring_pole(count, lane, p, ends, view, arc, plane)
      integer, intent(in) :: count, lane(count)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      !> The uniform part of k(:, xx) and k(:, yy). It is kept apart because it cancels exactly
      !> in the bore of a tube, and would swamp the weak field there.
      real(wp), intent(inout) :: plane(batch)
      real(wp) :: weight, outside, dipole
      integer :: i, l

      do i = 1, count
         l = lane(i)
         weight = 2*ends%level(l)*arc%outward(l)
         outside = merge(0.5_wp, merge(1.0_wp, 0.0_wp, arc%beyond(l) > 0), arc%beyond(l) == 0)
         if (outside > 0) then
            dipole = two_pi*outside*(arc%radius(l)/view%rho(l))**2
            if (p%want == want_gradient) then
               call add_plane_gradient(p, l, weight, (0.0_wp, 0.0_wp), &
                                       cmplx(-2*dipole/view%rho(l), 0, wp))
            else
               p%k(l, xx) = p%k(l, xx) + 0.5_wp*weight*dipole
               p%k(l, yy) = p%k(l, yy) - 0.5_wp*weight*dipole
            end if
         end if
         if (p%want == want_gradient) cycle
         plane(l) = plane(l) - pi*weight*(1 - outside)
         if (ends%level(l) < 1) call add_edge(p, l, ends, view, arc)
      end do
   end subroutine add_ring_pole

   !> 1/d, and 0 at a corner, which gives the finite part.
   elemental complex(wp) function reciprocal(d)
      complex(wp), intent(in) :: d

      reciprocal = conjg(d)*(1/max(d%re**2 + d%im**2, tiny(1.0_wp)))
   end function reciprocal

   pure subroutine add_plane_gradient(p, l, weight, with, against)
      type(pair_batch), intent(inout) :: p
      integer, intent(in) :: l
      real(wp), intent(in) :: weight
      complex(wp), intent(in) :: with, against  !! integrals of -nu/d**2 and -conjg(nu)/d**2

      p%k(l, xxx) = p%k(l, xxx) + 0.5_wp*weight*(with%re + against%re)
      p%k(l, xyy) = p%k(l, xyy) - 0.5_wp*weight*(with%re + against%re)
      p%k(l, xxy) = p%k(l, xxy) - 0.5_wp*weight*(with%im + against%im)
      p%k(l, yyy) = p%k(l, yyy) - 0.5_wp*weight*(with%im - against%im)
   end subroutine add_plane_gradient

   !> The integral of nu/sqrt(q + ell**2) along the edge that the point is on.
   pure subroutine add_edge(p, l, ends, view, arc)
      type(pair_batch), intent(inout) :: p
      integer, intent(in) :: l
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp) :: weight, reach, total

      weight = merge(1, -1, ends%b(l) == 0)*arc%outward(l)
      reach = arc%radius(l)/p%ell(l)
      total = 2*edge_integral(pi, reach)
      if (.not. view%closed) then
         total = merge(total, 0.0_wp, wraps(view, l)) &
                 + edge_integral(view%t2(l), reach) - edge_integral(view%t1(l), reach)
         p%k(l, yz) = p%k(l, yz) + 2*weight*(abs(view%s2(l)) - abs(view%s1(l)))
      end if
      p%k(l, xz) = p%k(l, xz) + weight*total
   end subroutine add_edge

   !> The x component of that integral, from angle 0 to t.
   pure real(wp) function edge_integral(t, reach)
      real(wp), intent(in) :: t, reach  !! reach = radius/ell

      edge_integral = 0
      if (t /= 0) edge_integral = sign(1.0_wp, t)*(log(8*reach*tan(abs(t)/4)) - 4*sin(t/4)**2)
   end function edge_integral
end module arc_pole
