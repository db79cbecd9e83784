!> The rule over one face for the mean of another face's potential or field.
!>
!> That is singular along the other face's edges only. At a distance a Gauss rule will do. Closer
!> by, the face is cut where those edges come nearest, and each part has its nodes crowded at
!> both ends.
module outer_rule
   use kinds, only: wp
   use gauss, only: gauss_node, gauss_weight
   use face_table, only: face
   implicit none (type, external)
   private
   public :: precision, precision_for, plain_nodes, line_rule, rules_for, is_clear

   integer, parameter :: most_plain = 8, most_crowded = 24, most_parts = 5

   type :: precision
      real(wp) :: clearance(most_plain)  !! distance over length, from which so many nodes suffice
      real(wp) :: remote  !! squared distance over squared diameter, from which moments suffice
      integer :: crowded, graded  !! nodes in a part
      logical :: fields  !! whether H is wanted, which is more singular than the potential
   end type precision

   !> Nodes and weights on [0, 1].
   type :: line_rule
      real(wp), dimension(most_parts*most_crowded) :: node, weight
      integer :: n
   end type line_rule

contains

   pure type(precision) function precision_for(tolerance, fields) result(aim)
      real(wp), intent(in) :: tolerance  !! relative, of one pair's integral
      logical, intent(in) :: fields
      real(wp) :: digits
      integer :: n

      digits = log(merge(2.0_wp, 0.3_wp, fields)/tolerance)
      do n = 1, most_plain
         aim%clearance(n) = sinh(digits/(2*n))/2
      end do
      aim%remote = sqrt(merge(0.5_wp, 0.1_wp, fields)/tolerance)/4
      aim%crowded = ceiling(0.7_wp*digits)
      aim%graded = ceiling(0.6_wp*digits)
      aim%fields = fields
   end function precision_for

   !> The nodes of a Gauss rule on a line at a distance from a singularity, or 0 if too many.
   pure integer function plain_nodes(aim, length, distance) result(n)
      type(precision), intent(in) :: aim
      real(wp), intent(in) :: length, distance

      do n = 1, most_plain
         if (distance >= aim%clearance(n)*length) return
      end do
      n = 0
   end function plain_nodes

   !> Whether the short rule of `outer` will do. It is the most common case, and quickly told.
   pure logical function is_clear(outer, inner, aim)
      type(face), intent(in) :: outer, inner
      type(precision), intent(in) :: aim
      real(wp) :: arm(3), local, gap2
      integer :: k

      arm = outer%centre - inner%centre
      gap2 = 0
      do k = 1, 3
         local = arm(1)*inner%axes(1, k) + arm(2)*inner%axes(2, k) + arm(3)*inner%axes(3, k)
         gap2 = gap2 + max(local - inner%high(k), inner%low(k) - local, 0.0_wp)**2
      end do
      is_clear = gap2 >= (outer%radius + aim%clearance(2)*outer%longest)**2
   end function is_clear

   !> The rules from corner 1 of `outer` towards corner 2 and towards corner 4.
   pure subroutine rules_for(outer, inner, aim, rule)
      type(face), intent(in) :: outer, inner
      type(precision), intent(in) :: aim
      type(line_rule), intent(out) :: rule(2)
      real(wp) :: low(3), high(3), arm(3), local(3), gap, span(3, 2), length(2), finest
      integer :: k, n

      low = huge(low)
      high = -low
      do k = 1, merge(2, 4, outer%ring)
         arm = outer%corner(:, k) - inner%centre
         local = arm(1)*inner%axes(1, :) + arm(2)*inner%axes(2, :) + arm(3)*inner%axes(3, :)
         low = min(low, local)
         high = max(high, local)
      end do
      gap = sqrt(sum(max(low - inner%high, inner%low - high, 0.0_wp)**2))
      associate (c => outer%corner)
         span(:, 1) = (c(:, 2) - c(:, 1) + c(:, 3) - c(:, 4))/2
         span(:, 2) = (c(:, 4) - c(:, 1) + c(:, 3) - c(:, 2))/2
         length(1) = sqrt(max(sum((c(:, 2) - c(:, 1))**2), sum((c(:, 3) - c(:, 4))**2)))
         length(2) = sqrt(max(sum((c(:, 4) - c(:, 1))**2), sum((c(:, 3) - c(:, 2))**2)))
      end associate
      do k = 1, 2
         n = plain_nodes(aim, length(k), gap)
         if (n > 0) then
            if (length(k) > 0) n = max(n, 2)  ! the element of area may vary
            rule(k)%n = n
            rule(k)%node(:n) = (1 + gauss_node(:n, n))/2
            rule(k)%weight(:n) = gauss_weight(:n, n)/2
         else
            finest = max(gap, length(3 - k), 1.0e-4_wp*length(k))
            if (outer%ring) finest = length(k)
            call crowd(outer, inner, span(:, k), finest/length(k), aim, rule(k))
         end if
      end do
   end subroutine rules_for

   pure subroutine crowd(outer, inner, span, finest, aim, rule)
      type(face), intent(in) :: outer, inner
      real(wp), intent(in) :: span(3)  !! across the face, in the rule's direction
      real(wp), intent(in) :: finest  !! the scale of the integrand's detail, relative to that
      type(precision), intent(in) :: aim
      type(line_rule), intent(out) :: rule
      real(wp) :: cuts(most_parts + 1), arm(3), side(3), across(3), at, square, width, t
      integer :: k, j, parts, n

      square = sum(span**2)
      cuts(:2) = [0, 1]
      parts = 1
      do k = 1, 4
         arm = inner%corner(:, k) - sum(outer%corner, 2)/4
         side = inner%corner(:, modulo(k, 4) + 1) - inner%corner(:, k)
         across = side - dot_product(side, span)/square*span
         if (sum(across**2) > 1.0e-8_wp*sum(side**2)) then
            arm = arm + side*min(max(-dot_product(arm, across)/sum(across**2), 0.0_wp), 1.0_wp)
         end if
         at = dot_product(arm, span)/square
         if (sum((arm - at*span)**2) > 0.2_wp*square) cycle
         at = at + 0.5_wp
         if (at < 0 .or. at > 1 .or. any(abs(cuts(:parts + 1) - at) < 0.01_wp)) cycle
         j = count(cuts(:parts + 1) < at)
         cuts(j + 1:parts + 2) = [at, cuts(j + 1:parts + 1)]
         parts = parts + 1
      end do
      rule%n = 0
      do k = 1, parts
         width = cuts(k + 1) - cuts(k)
         n = min(aim%crowded + max(exponent(width/finest) - 1, 0), most_crowded)
         do j = 1, n
            t = (1 + gauss_node(j, n))/2
            rule%node(rule%n + j) = cuts(k) + width*t*t*(3 - 2*t)
            rule%weight(rule%n + j) = width*3*t*(1 - t)*gauss_weight(j, n)
         end do
         rule%n = rule%n + n
      end do
   end subroutine crowd
end module outer_rule
