!> The tensor of a closed curved face by complete elliptic integrals. Near the face this is much
!> cheaper than a rule; far from it, its terms cancel.
!>
!> With s = sin(t), c = cos(t) and w = sqrt(c**2 + kc**2 s**2), each end of the face needs K, the
!> integral of 1/w, and S(p), twice the mean of p**2 s**2/(c**2 + p**2 s**2) under that weight, at
!> p = 1 and at p = gamma = (r - rho)/(r + rho). A step of Gauss's transformation takes the means
!> (a, g) = (1, kc) to (a + g, 2 sqrt(a g)) and p to p + a g/p, and then
!>
!>    S = 1 + (p**2 - a g)/(p**2 + a g) S'/2.
!>
!> The first step is written out, so that S(1) - 1 and S(1) - S(gamma) do not cancel by the axis.
!> In the others quotients are kept as fractions, so that they need no division.
module ring_elliptic
   use kinds, only: wp, pi
   use pairs, only: lanes, batch, strip, pair_batch, xx, yy, xz
   use grouping, only: lane_groups, group_lanes, next_group
   use extrusion, only: z_range
   use polar, only: polar_view
   use arc_rule, only: arc_view
   implicit none (type, external)
   private
   public :: add_elliptic

   !> The steps that reach full precision for kc**2 above 4e-6, and above 1e-52.
   integer, parameter :: usual_steps = 6, most_steps = 9

   !> The last index is the end of the face, a or b.
   type :: transformation
      real(wp), dimension(strip) :: gamma, by_rho, by_sum  !! the last is 1/(rho + r)
      real(wp), dimension(strip, 2) :: reach  !! 1 over the largest distance to the edge
      real(wp), dimension(strip, 2) :: kc, by_first  !! the last is 1/((1 + kc) (gamma**2 + kc))
      real(wp), dimension(strip, 2) :: a, g
      real(wp), dimension(strip, 2) :: squares  !! a weighted sum of (a - g)**2, for S'(1)
      real(wp), dimension(strip, 2) :: p, q  !! gamma has become p/q
      !> With V = 1 - S/2 of that, V after the first step is (alpha + beta V) q_1/(p q).
      real(wp), dimension(strip, 2) :: alpha, beta
      real(wp), dimension(strip) :: kxx, kyy, kxz
   end type transformation

contains

   include "quick_root.inc"

   !> Adds the face's part of 4 pi K where that is accurate, and clears `outward` there.
   subroutine add_elliptic(p, ends, view, arc, loss)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(inout) :: arc
      real(wp), intent(in) :: loss(batch)  !! how far the faces' terms exceed their sum
      type(transformation) :: t
      type(lane_groups) :: groups
      real(wp) :: steps(batch), weight
      integer :: key(batch), start, m, i, l

      if (count(arc%outward(:p%n) /= 0) == 0) return
      call choose_steps(p%n, ends, view, arc, loss, steps)
      ! Moving lanes costs more than letting a few run along idly.
      if (3*count(steps(:p%n) == usual_steps) > 2*p%n) then
         do start = 0, p%n - 1, strip
            m = min(strip, p%n - start)
            call integrate(m, usual_steps, view%rho(start + 1:), arc%radius(start + 1:), &
                           arc%beyond(start + 1:), ends%a(start + 1:), ends%b(start + 1:), t)
            do i = 1, m
               l = start + i
               weight = merge(1.0_wp, 0.0_wp, steps(l) == usual_steps)*arc%outward(l)
               p%k(l, xx) = p%k(l, xx) + weighted(t%kxx(i), weight)
               p%k(l, yy) = p%k(l, yy) + weighted(t%kyy(i), weight)
               p%k(l, xz) = p%k(l, xz) + weighted(t%kxz(i), weight)
               arc%outward(l) = arc%outward(l) - weight
               steps(l) = steps(l) - abs(weight)*usual_steps
            end do
         end do
      end if
      if (count(steps(:p%n) > 0) == 0) return
      key(:p%n) = int(steps(:p%n))
      call group_lanes(p%n, key, groups)
      do while (next_group(groups))
         do start = 0, groups%n - 1, strip
            m = min(strip, groups%n - start)
            associate (lane => groups%lane(start + 1:start + m))
               call integrate(m, groups%key, view%rho(lane), arc%radius(lane), arc%beyond(lane), &
                              ends%a(lane), ends%b(lane), t)
               do i = 1, min(m, groups%count - start)
                  l = lane(i)
                  p%k(l, xx) = p%k(l, xx) + arc%outward(l)*t%kxx(i)
                  p%k(l, yy) = p%k(l, yy) + arc%outward(l)*t%kyy(i)
                  p%k(l, xz) = p%k(l, xz) + arc%outward(l)*t%kxz(i)
                  arc%outward(l) = 0
               end do
            end associate
         end do
      end do
   end subroutine add_elliptic

   !> An idle lane may hold anything.
   elemental real(wp) function weighted(x, weight)
      real(wp), intent(in) :: x, weight

      weighted = merge(weight*x, 0.0_wp, weight /= 0)
   end function weighted

   !> None for a lane on an edge, or where the terms would cancel.
   pure subroutine choose_steps(n, ends, view, arc, loss, steps)
      integer, intent(in) :: n
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(in) :: loss(batch)
      real(wp), intent(out) :: steps(batch)
      real(wp), parameter :: most_loss = 150
      real(wp) :: near2, q, far2, area, dz2, affordable, margin
      integer :: i

      do i = 1, n
         near2 = min(ends%a(i)**2, ends%b(i)**2)
         q = arc%beyond(i)**2 + near2
         far2 = (view%rho(i) + arc%radius(i))**2 + near2
         area = arc%radius(i)*(view%rho(i) + arc%radius(i))
         dz2 = ends%dz(i)**2
         ! The terms are about (1 + 2 q/area) sqrt(1 + q/dz2) times the face's field.
         affordable = (most_loss*area)**2*dz2 - ((area + 2*q)*(1 + loss(i)))**2*(dz2 + q)
         margin = min(max(2.4_wp*view%rho(i)*arc%radius(i) - q, affordable), 144*dz2 - q, &
                      q - 1.0e-50_wp*far2)
         steps(i) = merge(1.0_wp, 0.0_wp, margin > 0)*abs(arc%outward(i)) &
                    *merge(real(usual_steps, wp), real(most_steps, wp), q > 4.0e-6_wp*far2)
      end do
   end subroutine choose_steps

   pure subroutine integrate(m, steps, rho, r, gap, za, zb, t)
      integer, intent(in) :: m, steps
      real(wp), intent(in) :: rho(m), r(m), gap(m), za(m), zb(m)
      type(transformation), intent(out) :: t
      real(wp), dimension(2) :: z2, far2, y, kc, both, inverse
      real(wp) :: off_axis, weight, gamma
      integer :: i, step

      do i = 1, m
         z2 = [za(i), zb(i)]**2
         far2 = (rho(i) + r(i))**2 + z2
         if (lanes < 8) then
            t%reach(i, :) = 1/sqrt(far2)
         else
            y = rough_inverse_root(far2)
            t%reach(i, :) = corrected(y, 1 - (far2*y)*y)
         end if
         t%kc(i, 1) = t%reach(i, 1)*sqrt(gap(i)**2 + z2(1))
         t%kc(i, 2) = t%reach(i, 2)*quick_root(gap(i)**2 + z2(2))
         off_axis = rho(i) + merge(1.0_wp, 0.0_wp, rho(i) == 0)
         weight = 1/(off_axis*(rho(i) + r(i)))
         t%by_rho(i) = weight*(rho(i) + r(i))
         t%by_sum(i) = weight*off_axis
      end do
      do i = 1, m
         gamma = -gap(i)*t%by_sum(i)
         kc = t%kc(i, :)
         both = (1 + kc)*(gamma**2 + kc)
         weight = 1/(both(1)*both(2))
         t%gamma(i) = gamma
         t%by_first(i, :) = weight*[both(2), both(1)]
         t%a(i, :) = 1 + kc
         t%g(i, :) = [sqrt(4*kc(1)), quick_root(4*kc(2))]
         t%q(i, :) = (abs(gamma) + 1.0e-60_wp)*(t%by_first(i, :)*(1 + kc))
         t%p(i, :) = 1
         t%alpha(i, :) = 0
         t%beta(i, :) = 1
         t%squares(i, :) = 0
      end do
      weight = 0.5_wp
      do step = 2, steps - 2
         do i = 1, m
            call advance(i, 1, weight, t)
            call advance(i, 2, weight, t)
         end do
         weight = weight/2
         ! Each step squares the terms of the fractions, which could then leave the range.
         if (steps == usual_steps) cycle
         do i = 1, m
            inverse = 1/t%p(i, :)
            t%alpha(i, :) = inverse**2*t%alpha(i, :)
            t%beta(i, :) = inverse**2*t%beta(i, :)
            t%q(i, :) = inverse*t%q(i, :)
            t%p(i, :) = 1
         end do
      end do
      call conclude(m, weight, rho, r, za, zb, t)
   end subroutine integrate

   pure subroutine advance(i, j, weight, t)
      integer, intent(in) :: i, j  !! the lane and the end
      real(wp), intent(in) :: weight
      type(transformation), intent(inout) :: t
      real(wp) :: a, g

      a = t%a(i, j)
      g = t%g(i, j)
      if (j == 1) then
         t%g(i, j) = 2*sqrt(a*g)
      else
         t%g(i, j) = 2*quick_root(a*g)
      end if
      t%a(i, j) = a + g
      t%squares(i, j) = t%squares(i, j) + weight*(a - g)**2
      call transform(a*g, t%p(i, j), t%q(i, j), t%alpha(i, j), t%beta(i, j))
   end subroutine advance

   elemental subroutine transform(e, p, q, alpha, beta)
      real(wp), intent(in) :: e  !! a g
      real(wp), intent(inout) :: p, q, alpha, beta
      real(wp) :: x

      x = e*q**2
      q = p*q
      p = p**2 + x
      alpha = alpha*p + beta*x
      beta = beta*(0.5_wp*p - x)
   end subroutine transform

   !> The last two steps, in which the means are so close that a series replaces the root.
   pure subroutine conclude(m, weight, rho, r, za, zb, t)
      integer, intent(in) :: m
      real(wp), intent(in) :: weight  !! 2**(2 - steps)
      real(wp), intent(in) :: rho(m), r(m), za(m), zb(m)
      type(transformation), intent(inout) :: t
      real(wp), dimension(2) :: p, q, alpha, beta, a, c2, e, limit, below, first2, inverse
      real(wp), dimension(2) :: kc, whole, v, w, by_p, z, third, plane
      real(wp) :: gamma
      integer :: i

      do i = 1, m
         p = t%p(i, :)
         q = t%q(i, :)
         alpha = t%alpha(i, :)
         beta = t%beta(i, :)
         call transform(t%a(i, :)*t%g(i, :), p, q, alpha, beta)
         a = t%a(i, :) + t%g(i, :)
         c2 = (t%a(i, :) - t%g(i, :))**2
         e = a**2 - 0.5_wp*c2
         call transform(e, p, q, alpha, beta)
         ! The means have met at limit/a, where V is that over its sum with p/q.
         limit = a**2 + e
         below = limit*q + a*p
         alpha = alpha*below + beta*(limit*q)
         below = below*(p*q)
         first2 = 2*(1 - t%kc(i, :))**2 + 2.0e-15_wp
         inverse = 1/(below*(limit*first2))
         t%a(i, :) = a*(inverse*below)*first2
         t%squares(i, :) = 0.5_wp + (t%squares(i, :) + weight*c2)*((inverse*below)*limit)
         t%alpha(i, :) = alpha*inverse*(limit*first2)
      end do
      do i = 1, m
         gamma = t%gamma(i)
         kc = t%kc(i, :)
         whole = t%a(i, :)*t%reach(i, :)  ! K reach, but for a constant factor
         w = t%squares(i, :)  ! S'(1)/2
         by_p = t%by_first(i, :)*(1 + kc)
         v = t%alpha(i, :)*by_p  ! (1 - S'(gamma)/2)/|gamma|
         e = (gamma**2 - kc)*by_p
         z = [-za(i), zb(i)]*whole
         ! S(gamma)/(2 gamma), and (S(1) - S(gamma))/rho.
         third = gamma*by_p - merge(0.0_wp, sign(0.5_wp, gamma), gamma == 0)*(e*v)
         plane = (8*r(i)*t%by_sum(i)**2)*(kc*t%by_first(i, :))*w &
                 + (e*t%by_rho(i))*((w - 1) + abs(gamma)*v)
         ! (S(1) - 1)/(4 rho r), times K reach.
         w = whole*w*(t%reach(i, :)*t%by_first(i, :)*(gamma**2 + kc))**2
         t%kyy(i) = (-4*pi/weight)*r(i)*(z(1)*plane(1) + z(2)*plane(2))
         third = 1 + (2*rho(i)*t%by_sum(i))*third
         t%kxx(i) = (-8*pi/weight)*r(i)*t%by_sum(i)*(z(1)*third(1) + z(2)*third(2)) - t%kyy(i)
         t%kxz(i) = (32*pi/weight)*rho(i)*r(i)**2*(w(2) - w(1))
      end do
   end subroutine conclude
end module ring_elliptic
