!> The field of a uniformly charged rectangle.
!>
!> Every difference between corners is multiplied out, so the results keep their relative accuracy
!> at any distance. The rectangle spans u1 to u2 and a to b, measured from the point's foot, and
!> r1a is the distance to the corner (u1, a).
module rectangle
   use kinds, only: wp
   use pairs, only: lanes, batch, strip
   use vector_math, only: log_ratio, arctan2
   implicit none (type, external)
   private
   public :: corners, quotient, find_corners, corner_distances, edge_products
   public :: edge_ratio, half_solid_angle, terms, find_terms

   type :: corners
      real(wp) :: r1a(batch), r1b(batch), r2a(batch), r2b(batch)  !! distances
      real(wp) :: q1(batch), q2(batch), qa(batch), qb(batch)  !! edge products of the four edges
   end type corners

   type :: quotient
      real(wp) :: num(batch), den(batch)
      real(wp) :: excess(batch)  !! num - den, free of cancellation
   end type quotient

   !> The field along u and z, and half that along the normal; then the steps to those.
   type :: terms
      real(wp), dimension(strip) :: along, up, half_angle, y, x
      real(wp), dimension(strip, 2) :: num, den, excess
   end type terms

contains

   include "quick_root.inc"

   !> |r1| |r2| + r1.r2 for the vectors to the ends of an edge, which vanishes on the edge.
   !> Two parallel edges, 1 and 2, share a division.
   elemental subroutine two_edge_products(p1, p2, s, e, rr1, rr2, q1, q2)
      real(wp), intent(in) :: p1, p2  !! squared distances from the edges' lines, at least 1e-100
      real(wp), intent(in) :: s, e  !! positions of the ends along those lines
      real(wp), intent(in) :: rr1, rr2  !! products of the distances to the ends
      real(wp), intent(out) :: q1, q2
      real(wp) :: both1, both2, inverse

      both1 = rr1 + abs(s*e)
      both2 = rr2 + abs(s*e)
      inverse = 1/(both1*both2)
      q1 = p1 + merge(p1*(p1 + (s**2 + e**2))*(both2*inverse), both1, s*e < 0)
      q2 = p2 + merge(p2*(p2 + (s**2 + e**2))*(both1*inverse), both2, s*e < 0)
   end subroutine two_edge_products

   !> The same for edges whose lines are at (v, w1) and (v, w2) from the point.
   pure subroutine edge_products(n, v, w1, w2, ell, s, e, r1s, r1e, r2s, r2e, q1, q2)
      integer, intent(in) :: n
      real(wp), intent(in) :: v(n), w1(n), w2(n)
      real(wp), intent(in) :: ell(n)  !! see pair_batch
      real(wp), intent(in) :: s(n), e(n), r1s(n), r1e(n), r2s(n), r2e(n)
      real(wp), intent(out) :: q1(n), q2(n)
      integer :: i

      do i = 1, n
         call two_edge_products(v(i)**2 + ell(i)**2 + w1(i)**2, v(i)**2 + ell(i)**2 + w2(i)**2, &
                                s(i), e(i), r1s(i)*r1e(i), r2s(i)*r2e(i), q1(i), q2(i))
      end do
   end subroutine edge_products

   pure subroutine corner_distances(n, height, ell, u1, u2, a, b, r1a, r1b, r2a, r2b)
      integer, intent(in) :: n
      real(wp), intent(in) :: height(n), ell(n), u1(n), u2(n), a(n), b(n)
      real(wp), intent(out) :: r1a(n), r1b(n), r2a(n), r2b(n)
      real(wp) :: h2
      integer :: i

      do i = 1, n
         h2 = height(i)**2 + ell(i)**2
         r1a(i) = sqrt(h2 + u1(i)**2 + a(i)**2)
         r1b(i) = quick_root(h2 + u1(i)**2 + b(i)**2)
         r2a(i) = quick_root(h2 + u2(i)**2 + a(i)**2)
         r2b(i) = quick_root(h2 + u2(i)**2 + b(i)**2)
      end do
   end subroutine corner_distances

   pure subroutine find_corners(n, height, ell, u1, u2, a, b, c)
      integer, intent(in) :: n
      real(wp), intent(in) :: height(n), ell(n), u1(n), u2(n), a(n), b(n)
      type(corners), intent(out) :: c
      real(wp) :: h2
      integer :: i

      call corner_distances(n, height, ell, u1, u2, a, b, c%r1a, c%r1b, c%r2a, c%r2b)
      do i = 1, n
         h2 = height(i)**2 + ell(i)**2
         call two_edge_products(h2 + u1(i)**2, h2 + u2(i)**2, a(i), b(i), c%r1a(i)*c%r1b(i), &
                                c%r2a(i)*c%r2b(i), c%q1(i), c%q2(i))
         call two_edge_products(h2 + a(i)**2, h2 + b(i)**2, u1(i), u2(i), c%r1a(i)*c%r2a(i), &
                                c%r1b(i)*c%r2b(i), c%qa(i), c%qb(i))
      end do
   end subroutine find_corners

   !> Its logarithm is the integral of 1/R along the second of two parallel edges, less the first.
   pure subroutine edge_ratio(n, length, w1, w2, apart, r1s, r1e, r2s, r2e, q1, q2, ratio)
      integer, intent(in) :: n
      real(wp), intent(in) :: length(n)  !! of the edges
      real(wp), intent(in) :: w1(n), w2(n), apart(n)  !! their positions across, and w2 - w1
      real(wp), intent(in) :: r1s(n), r1e(n), r2s(n), r2e(n)  !! distances to their starts and ends
      real(wp), intent(in) :: q1(n), q2(n)  !! their edge products
      type(quotient), intent(out) :: ratio

      call one_ratio(length, w1, w2, apart, r1s, r1e, r2s, r2e, q1, q2, ratio%num(:n), &
                     ratio%den(:n), ratio%excess(:n))
   end subroutine edge_ratio

   !> Half the solid angle is atan2(y, x): the phase of the product of the corners' spin
   !> projectors. Unlike two triangles, this has no bad line along the diagonal.
   pure subroutine half_solid_angle(n, height, u1, u2, du, a, b, dz, r1a, r1b, r2a, r2b, &
                                    q1, q2, qa, qb, y, x)
      integer, intent(in) :: n
      real(wp), intent(in) :: height(n)  !! of the point; gives the angle its sign
      real(wp), intent(in) :: u1(n), u2(n), du(n), a(n), b(n), dz(n)  !! du = u2 - u1, dz = b - a
      real(wp), intent(in) :: r1a(n), r1b(n), r2a(n), r2b(n)
      real(wp), intent(in) :: q1(n), q2(n), qa(n), qb(n)  !! edge products of the edges at u1 ... b
      real(wp), intent(out) :: y(n), x(n)

      call one_angle(height, u1, u2, du, a, b, dz, r1a, r1b, r2a, r2b, q1, q2, qa, qb, y, x)
   end subroutine half_solid_angle

   elemental subroutine one_ratio(length, w1, w2, apart, r1s, r1e, r2s, r2e, q1, q2, &
                                  num, den, excess)
      real(wp), intent(in) :: length, w1, w2, apart, r1s, r1e, r2s, r2e, q1, q2
      real(wp), intent(out) :: num, den, excess
      real(wp) :: long1, long2, starts, finals

      long1 = r1s + r1e + length
      long2 = r2s + r2e + length
      starts = r1s + r2s
      finals = r1e + r2e
      num = long2**2*q1*(starts*finals)
      den = long1**2*q2*(starts*finals)
      excess = -length*apart*(w1 + w2)*(starts + finals)*(long1*long2)
   end subroutine one_ratio

   elemental subroutine one_angle(height, u1, u2, du, a, b, dz, r1a, r1b, r2a, r2b, &
                                  q1, q2, qa, qb, y, x)
      real(wp), intent(in) :: height, u1, u2, du, a, b, dz, r1a, r1b, r2a, r2b, q1, q2, qa, qb
      real(wp), intent(out) :: y, x
      real(wp) :: tall, wide

      y = height*du*dz*((r1a + r1b) + (r2a + r2b))
      ! The two forms are equal; each is free of cancellation beside the longer edges.
      tall = q1*q2 + (b*r1a + a*r1b)*(b*r2a + a*r2b) &
             + (u1*u2 + height**2)*((r1a + r1b)*(r2a + r2b) + dz**2)
      wide = qa*qb + (u2*r1a + u1*r2a)*(u2*r1b + u1*r2b) &
             + (a*b + height**2)*((r1a + r2a)*(r1b + r2b) + du**2)
      x = merge(tall, wide, dz > du)
   end subroutine one_angle

   !> All of the above for a `strip` of lanes, with nothing stored in between.
   pure subroutine find_terms(n, height, ell, u1, u2, du, a, b, dz, t)
      integer, intent(in) :: n
      real(wp), intent(in), dimension(n) :: height, ell, u1, u2, du, a, b, dz
      type(terms), intent(out) :: t
      real(wp), dimension(strip) :: r1a, r1b, r2a, r2b
      real(wp) :: h2, q1, q2, qa, qb
      integer :: i

      call corner_distances(n, height, ell, u1, u2, a, b, r1a, r1b, r2a, r2b)
      do i = 1, n
         h2 = height(i)**2 + ell(i)**2
         call two_edge_products(h2 + u1(i)**2, h2 + u2(i)**2, a(i), b(i), r1a(i)*r1b(i), &
                                r2a(i)*r2b(i), q1, q2)
         call two_edge_products(h2 + a(i)**2, h2 + b(i)**2, u1(i), u2(i), r1a(i)*r2a(i), &
                                r1b(i)*r2b(i), qa, qb)
         call one_angle(height(i), u1(i), u2(i), du(i), a(i), b(i), dz(i), &
                        r1a(i), r1b(i), r2a(i), r2b(i), q1, q2, qa, qb, t%y(i), t%x(i))
         call one_ratio(dz(i), u1(i), u2(i), du(i), r1a(i), r1b(i), r2a(i), r2b(i), q1, q2, &
                        t%num(i, 1), t%den(i, 1), t%excess(i, 1))
         call one_ratio(du(i), a(i), b(i), dz(i), r1a(i), r2a(i), r1b(i), r2b(i), qa, qb, &
                        t%num(i, 2), t%den(i, 2), t%excess(i, 2))
      end do
      call arctan2(n, t%y, t%x, t%half_angle)
      call log_ratio(n, t%num(:, 1), t%den(:, 1), t%excess(:, 1), t%along)
      call log_ratio(n, t%num(:, 2), t%den(:, 2), t%excess(:, 2), t%up)
   end subroutine find_terms
end module rectangle
