!> Derivatives of the potential of a straight line, 1/R integrated along it.
!>
!> The line runs from u1 to u2, measured from the point, which is displaced from it by v and w.
!> A jet of order k holds the 2 k + 1 derivatives that Laplace's equation leaves free: those by
!> the length l and v, from l**k to v**k, and then those with one w, in the same order.
module line_jets
   use kinds, only: wp
   use pairs, only: batch
   use vector_math, only: log_ratio
   implicit none (type, external)
   private
   public :: line_view, logarithm_terms, line_moments, add_line

   type :: line_view
      real(wp), dimension(batch) :: u1, u2, v, w
      real(wp) :: length(batch)  !! u2 - u1, free of their rounding; may be 0 without a slope
      real(wp) :: ell(batch)  !! no distance is less than this
      real(wp) :: weight(batch), slope(batch)  !! the density is weight + slope u
      real(wp) :: h2(batch)  !! set by line_moments: the squared distance from the whole line
      real(wp) :: excess(batch)  !! likewise: the potential is ln(1 + excess)
      !> Set by line_moments: the means of 1/R**(2 k + 1) and of u/R**(2 k + 1).
      real(wp) :: even(batch, 0:4), odd(batch, 4)
   end type line_view

contains

   !> r1 r2 + u1 u2 + h2 as top/bottom, without the cancellation that it has beside the line.
   elemental subroutine line_terms(u1, u2, h2, r1, r2, top, bottom)
      real(wp), intent(in) :: u1, u2, h2, r1, r2
      real(wp), intent(out) :: top, bottom
      real(wp) :: both, beside

      both = r1*r2 + abs(u1*u2)
      beside = h2*(u1*u1 + u2*u2 + h2 + both)
      top = merge(beside, both + h2, u1*u2 < 0)
      bottom = merge(both, 1.0_wp, u1*u2 < 0)
   end subroutine line_terms

   !> The line's potential is ln(1 + excess/den). Its field is `across` times the distance from it,
   !> over r1 r2 den.
   pure subroutine logarithm_terms(n, u1, u2, length, h2, r1, r2, den, excess, across)
      integer, intent(in) :: n
      real(wp), intent(in), dimension(n) :: u1, u2, length, h2, r1, r2
      real(wp), intent(out), dimension(n) :: den, excess, across
      real(wp) :: bottom
      integer :: i

      do i = 1, n
         call line_terms(u1(i), u2(i), h2(i), r1(i), r2(i), den(i), bottom)
         across(i) = (r1(i) + r2(i))*length(i)*bottom
         excess(i) = across(i) + length(i)**2*bottom
      end do
   end subroutine logarithm_terms

   !> The moments from 1 to `last`. With x = u/R, 1/R**2 is a quadratic in x whose Bernstein
   !> coefficients are all positive, and its powers are averaged in that form.
   pure subroutine line_moments(n, last, line)
      integer, intent(in) :: n, last
      type(line_view), intent(inout) :: line
      real(wp), dimension(batch) :: k1, k2, k12, x
      real(wp) :: r1, r2, top, bottom, inverse, by_both, k
      integer :: i

      do i = 1, n
         line%h2(i) = line%v(i)**2 + line%w(i)**2 + line%ell(i)**2
         r1 = sqrt(line%u1(i)**2 + line%h2(i))
         r2 = sqrt(line%u2(i)**2 + line%h2(i))
         call line_terms(line%u1(i), line%u2(i), line%h2(i), r1, r2, top, bottom)
         inverse = 1/(r1*r2*(r1 + r2)*top)
         line%even(i, 1) = (r1 + r2)**2*bottom*inverse
         line%odd(i, 1) = (line%u1(i) + line%u2(i))*top*inverse
         line%excess(i) = line%length(i)*(r1 + r2 + line%length(i))*bottom*(r1*r2*(r1 + r2)*inverse)
         by_both = (r1 + r2)*top*inverse
         k1(i) = (by_both*r2)**2
         k2(i) = (by_both*r1)**2
         k12(i) = by_both
      end do
      if (last == 1) return
      do i = 1, n
         x(i) = 0.5_wp*(k1(i) + k2(i) + line%h2(i)*(line%length(i)*line%even(i, 1))**2)
         line%even(i, 2) = line%even(i, 1)*(k1(i) + k2(i) + x(i))*(1/3.0_wp)
         line%odd(i, 2) = line%odd(i, 1)*(k1(i) + k2(i) + k12(i))*(1/3.0_wp)
      end do
      if (last == 2) return
      do i = 1, n
         k = k1(i) + k2(i)
         line%even(i, 3) = line%even(i, 1)*0.2_wp &
                           *(k1(i)**2 + k2(i)**2 + k*x(i) + (k12(i)**2 + 2*x(i)**2)*(1/3.0_wp))
         line%odd(i, 3) = line%odd(i, 1)*0.2_wp*(k1(i)**2 + k2(i)**2 + k12(i)*(k + k12(i)))
      end do
      if (last == 3) return
      do i = 1, n
         k = k1(i) + k2(i)
         line%even(i, 4) = line%even(i, 1)*(1/7.0_wp) &
                           *(k1(i)**2*(k1(i) + x(i)) + k2(i)**2*(k2(i) + x(i)) &
                             + 0.2_wp*(k12(i)**2*(k + 3*x(i)) + x(i)**2*(4*k + 2*x(i))))
         line%odd(i, 4) = line%odd(i, 1)*(1/7.0_wp) &
                          *(k1(i)**2*(k1(i) + k12(i)) + k2(i)**2*(k2(i) + k12(i)) &
                            + k12(i)**2*(k + k12(i)))
      end do
   end subroutine line_moments

   !> The mean of 1/R.
   pure subroutine set_logarithm(n, line)
      integer, intent(in) :: n
      type(line_view), intent(inout) :: line
      real(wp), parameter :: ones(batch) = 1
      real(wp) :: num(batch)

      num(:n) = 1 + line%excess(:n)
      call log_ratio(n, num, ones, line%excess, line%even(:, 0))
      line%even(:n, 0) = line%even(:n, 0)/line%length(:n)
   end subroutine set_logarithm

   !> Adds the jet's mean over the line. With `swapped`, v comes first in it and l second.
   pure subroutine add_line(n, order, sloped, swapped, line, jet)
      integer, intent(in) :: n, order
      logical, intent(in) :: sloped, swapped
      type(line_view), intent(inout) :: line
      real(wp), intent(inout) :: jet(batch, 7)
      real(wp) :: old
      integer :: at(7), i, k

      call line_moments(n, order, line)
      if (sloped .and. order == 1) call set_logarithm(n, line)
      do k = order, max(order - 1, 1), -1
         if (sloped .and. (k > 1 .or. order == 1)) then
            do i = 1, n
               old = line%even(i, k)
               line%even(i, k) = line%weight(i)*old + line%slope(i)*line%odd(i, k)
               line%odd(i, k) = line%weight(i)*line%odd(i, k) &
                                + line%slope(i)*(line%even(i, k - 1) - line%h2(i)*old)
            end do
         else if (sloped) then
            line%even(:n, k) = line%weight(:n)*line%even(:n, k) + line%slope(:n)*line%odd(:n, k)
         else
            line%even(:n, k) = line%weight(:n)*line%even(:n, k)
            line%odd(:n, k) = line%weight(:n)*line%odd(:n, k)
         end if
      end do
      at = [1, 2, 3, 4, 5, 6, 7]
      if (swapped) at(:order + 1) = order + 2 - at(:order + 1)
      if (swapped) at(order + 2:) = 3*order + 3 - at(order + 2:)
      call add_derivatives(n, order, at, line%v, line%w, line%h2, line%even(:, order), &
                           line%odd(:, order), line%even(:, order - 1), &
                           line%odd(:, max(order - 1, 1)), jet)
   end subroutine add_line

   !> `a` and `b` are the even and odd moments of the order, and `a0` and `b0` those before them.
   pure subroutine add_derivatives(n, order, at, v, w, h2, a, b, a0, b0, jet)
      integer, intent(in) :: n, order, at(7)
      real(wp), intent(in), dimension(n) :: v, w, h2, a, b, a0, b0
      real(wp), intent(inout) :: jet(batch, 7)

      select case (order)
      case (1)
         jet(:n, at(1)) = jet(:n, at(1)) + b
         jet(:n, at(2)) = jet(:n, at(2)) - v*a
         jet(:n, at(3)) = jet(:n, at(3)) - w*a
      case (2)
         jet(:n, at(1)) = jet(:n, at(1)) + (2*a0 - 3*h2*a)
         jet(:n, at(2)) = jet(:n, at(2)) - 3*v*b
         jet(:n, at(3)) = jet(:n, at(3)) + (3*v*v*a - a0)
         jet(:n, at(4)) = jet(:n, at(4)) - 3*w*b
         jet(:n, at(5)) = jet(:n, at(5)) + 3*v*w*a
      case default
         jet(:n, at(1)) = jet(:n, at(1)) + (6*b0 - 15*h2*b)
         jet(:n, at(2)) = jet(:n, at(2)) + v*(15*h2*a - 12*a0)
         jet(:n, at(3)) = jet(:n, at(3)) + (15*v*v*b - 3*b0)
         jet(:n, at(4)) = jet(:n, at(4)) + v*(9*a0 - 15*v*v*a)
         jet(:n, at(5)) = jet(:n, at(5)) + w*(15*h2*a - 12*a0)
         jet(:n, at(6)) = jet(:n, at(6)) + 15*v*w*b
         jet(:n, at(7)) = jet(:n, at(7)) + w*(3*a0 - 15*v*v*a)
      end select
   end subroutine add_derivatives
end module line_jets
