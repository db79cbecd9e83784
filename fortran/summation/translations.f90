!> Moves expansions from one sphere to another: turn, shift along z, and turn back.
!>
!> A sphere is its centre and a radius a. Outside it a multipole expansion gives the potential
!> as the sum of M a**n S(x)/|x|**(2n + 1), and inside it a local one as the sum of L S(x/a).
module translations
   use kinds, only: wp
   use harmonics, only: width, max_order, differentiate
   use rotations, only: turn, heading, aim, set_turn, align, restore, spin
   implicit none (type, external)
   private
   public :: tabulate_shifts, translate, expand_bodies

   !> From multipole to multipole, from multipole to local, and from local to local.
   integer, parameter :: upward = 1, across = 2, downward = 3

   !> For (degree from, degree to, |m|). `along` serves both other kinds, and is symmetric.
   real(wp), dimension(0:max_order, 0:max_order, 0:max_order) :: along = 0, opposite = 0

   type :: workspace
      type(heading) :: way, own_way
      type(turn) :: twist
      real(wp), dimension(width) :: distance, from_radius, to_radius
      real(wp) :: direction(width, 3), powers(width, 0:max_order)
   end type workspace

contains

   subroutine tabulate_shifts()
      real(wp) :: f(0:2*max_order), norm(0:max_order)
      integer :: n, j, m

      f(0) = 1
      do n = 1, 2*max_order
         f(n) = n*f(n - 1)
      end do
      do m = 0, max_order
         do n = m, max_order
            norm(n) = sqrt(f(n - m)*f(n + m))
            do j = m, n
               along(n, j, m) = norm(n)/(norm(j)*f(n - j))
               along(j, n, m) = along(n, j, m)
               opposite(n, j, m) = (-1)**(j + m)*f(n + j)/(norm(n)*norm(j))
               opposite(j, n, m) = (-1)**(n + m)*f(n + j)/(norm(n)*norm(j))
            end do
         end do
      end do
   end subroutine tabulate_shifts

   !> Adds expansions to others, in the order of the moves.
   subroutine translate(kind, moves, from_spheres, to_spheres, result, given)
      integer, intent(in) :: kind
      integer, intent(in), contiguous :: moves(:, 0:)  !! from, to, and the order at each end
      real(wp), intent(in), contiguous :: from_spheres(:, 0:), to_spheres(:, 0:)
      real(wp), intent(inout), contiguous :: result(0:, 0:)
      real(wp), intent(in), contiguous, optional :: given(0:, 0:)  !! by default `result` itself
      type(workspace), allocatable :: w
      real(wp), allocatable :: a(:, :), b(:, :)
      integer :: from(width), to(width), next, used, p, q

      if (size(moves) == 0) return
      allocate (w, a(width, (maxval(moves(3, :)) + 1)**2), b(width, (maxval(moves(4, :)) + 1)**2))
      next = 0
      do while (next < size(moves, 2))
         used = 0
         p = 0
         q = 0
         do while (used < width .and. next < size(moves, 2))
            if (present(given)) then
               if (all(given(:(moves(3, next) + 1)**2 - 1, moves(1, next)) == 0)) then
                  next = next + 1
                  cycle
               end if
            else if (any(to(:used) == moves(1, next))) then
               exit
            end if
            used = used + 1
            from(used:) = moves(1, next)
            to(used:) = moves(2, next)
            p = max(p, moves(3, next))
            q = max(q, moves(4, next))
            next = next + 1
         end do
         if (used == 0) exit
         call survey(kind, max(p, q), from_spheres, from, to_spheres, to, w)
         if (present(given)) then
            call load((p + 1)**2, given, from, a)
         else
            call load((p + 1)**2, result, from, a)
         end if
         call arrive(kind, p, w, w%way, a)
         call shift(kind, p, q, w, a, b)
         call deliver(kind, q, w, b, to(:used), result)
      end do
   end subroutine translate

   !> Adds the multipole expansions of uniformly magnetized bodies to those of their cells.
   subroutine expand_bodies(order, moments, shape, frames, magnetization, spheres, cell, cells, &
                            result)
      integer, intent(in) :: order
      real(wp), intent(in), contiguous :: moments(0:, 0:)  !! of each shape, over 4 pi a
      integer, intent(in) :: shape(0:), cell(0:)
      real(wp), intent(in), contiguous :: frames(:, :, 0:)  !! global to local; may be mirrors
      real(wp), intent(in), contiguous :: magnetization(:, 0:), spheres(:, 0:), cells(:, 0:)
      real(wp), intent(inout), contiguous :: result(0:, 0:)
      type(workspace), allocatable :: w
      real(wp), allocatable :: a(:, :), b(:, :)
      real(wp) :: v(width, 3), axes(width, 3, 3), parts(width, 2, 2), hand(width), f(3, 3)
      integer :: body(width), which(width), to(width), next, used, l, i, j, n

      allocate (w, a(width, 0:(order + 1)**2 - 1), b(width, (order + 1)**2))
      next = 0
      do
         used = 0
         do while (used < width .and. next < size(cell))
            if (any(magnetization(:, next) /= 0)) then
               used = used + 1
               body(used:) = next
            end if
            next = next + 1
         end do
         if (used == 0) exit
         which = shape(body)
         to = cell(body)
         call survey(upward, order, spheres, body, cells, to, w)
         do l = 1, width
            f = frames(:, :, body(l))
            do i = 1, 3
               v(l, i) = sum(f(i, :)*magnetization(:3, body(l)))
               do j = 1, 3
                  axes(l, i, j) = sum(f(i, :)*w%way%axes(l, :, j))
               end do
            end do
         end do
         call load(order**2, moments, which, a)
         call differentiate(order, v, a)
         ! Aligned in the body's own frame, the expansion is off by a twist about the way.
         call aim(order, axes(:, :, 3), w%own_way)
         call arrive(upward, order, w, w%own_way, a)
         do j = 1, 2
            do i = 1, 2
               parts(:, i, j) = sum(w%own_way%axes(:, :, i)*axes(:, :, j), dim=2)
            end do
         end do
         hand = sign(1.0_wp, parts(:, 1, 1)*parts(:, 2, 2) - parts(:, 1, 2)*parts(:, 2, 1))
         call set_turn(order, parts(:, 1, 1), parts(:, 2, 1), w%twist)
         do n = 1, order
            call spin(n, w%twist, 1, a(:, n*n:))
            do i = n*n, n*n + n - 1
               a(:width, i) = hand*a(:width, i)
            end do
         end do
         call shift(upward, order, order, w, a, b)
         call deliver(upward, order, w, b, to(:used), result)
      end do
   end subroutine expand_bodies

   !> The way of each lane. Between a cell and its part it points to the part.
   pure subroutine survey(kind, order, from_spheres, from, to_spheres, to, w)
      integer, intent(in) :: kind, order, from(width), to(width)
      real(wp), intent(in), contiguous :: from_spheres(:, 0:), to_spheres(:, 0:)
      type(workspace), intent(inout) :: w
      integer :: l, i

      do l = 1, width
         w%direction(l, :) = to_spheres(:3, to(l)) - from_spheres(:3, from(l))
         w%from_radius(l) = from_spheres(4, from(l))
         w%to_radius(l) = to_spheres(4, to(l))
      end do
      if (kind == upward) w%direction = -w%direction
      w%distance = sqrt(w%direction(:, 1)**2 + w%direction(:, 2)**2 + w%direction(:, 3)**2)
      do i = 1, 3
         w%direction(:, i) = merge(w%direction(:, i)/max(w%distance, 1.0e-140_wp), &
                                   real(i/3, wp), w%distance > 1.0e-140_wp)
      end do
      call aim(order, w%direction, w%way)
   end subroutine survey

   pure subroutine load(terms, expansions, which, a)
      integer, intent(in) :: terms, which(width)
      real(wp), intent(in), contiguous :: expansions(:, 0:)
      real(wp), intent(out) :: a(width, terms)
      integer :: l, i

      do l = 1, width, 4
         do i = 1, terms
            a(l, i) = expansions(i, which(l))
            a(l + 1, i) = expansions(i, which(l + 1))
            a(l + 2, i) = expansions(i, which(l + 2))
            a(l + 3, i) = expansions(i, which(l + 3))
         end do
      end do
   end subroutine load

   !> Aligns the expansions, and scales them to the unit of length of `shift`.
   pure subroutine arrive(kind, p, w, way, a)
      integer, intent(in) :: kind, p
      type(workspace), intent(in) :: w
      type(heading), intent(in) :: way
      real(wp), intent(inout) :: a(width, 0:(p + 1)**2 - 1)
      real(wp) :: ratio(width), factor(width)
      integer :: n, i

      ratio = 1
      if (kind == upward) ratio = w%from_radius/w%to_radius
      if (kind == across) ratio = w%from_radius/w%distance
      factor = 1
      do n = 1, p
         factor = flushed(factor*ratio)
         do i = n*n, n*n + 2*n
            a(:, i) = factor*a(:, i)
         end do
         call align(n, way, a(:, n*n:))
      end do
   end subroutine arrive

   !> Keeps powers from sinking into the subnormal numbers, which are slow.
   elemental real(wp) function flushed(x)
      real(wp), intent(in) :: x

      flushed = merge(x, 0.0_wp, x > 1.0e-80_wp)
   end function flushed

   pure subroutine shift(kind, p, q, w, a, b)
      integer, intent(in) :: kind, p, q
      type(workspace), intent(inout) :: w
      real(wp), intent(in) :: a(width, 0:(p + 1)**2 - 1)
      real(wp), intent(out) :: b(width, 0:(q + 1)**2 - 1)
      real(wp), dimension(width) :: one, two, step
      integer :: m, n, j

      if (kind == across) then
         do m = 0, q
            do j = m, q
               one = 0
               two = 0
               !GCC$ novector
               do n = max(m, 1), p
                  one = one + opposite(n, j, m)*a(:, n*n + n + m)
                  two = two + opposite(n, j, m)*a(:, n*n + n - m)
               end do
               b(:, j*j + j + m) = one
               b(:, j*j + j - m) = two
            end do
         end do
         return
      end if
      step = w%distance/merge(w%to_radius, w%from_radius, kind == upward)
      w%powers(:, 0) = 1
      do n = 1, max(p, q)
         w%powers(:, n) = flushed(w%powers(:, n - 1)*step)
      end do
      do m = 0, q
         do j = m, q
            one = 0
            two = 0
            !GCC$ novector
            do n = merge(m, j, kind == upward), merge(min(j, p), p, kind == upward)
               step = along(n, j, m)*w%powers(:, abs(n - j))
               one = one + step*a(:, n*n + n + m)
               two = two + step*a(:, n*n + n - m)
            end do
            b(:, j*j + j + m) = one
            b(:, j*j + j - m) = two
         end do
      end do
   end subroutine shift

   !> Turns the expansions back, scales them to their new spheres and adds them there.
   pure subroutine deliver(kind, q, w, b, to, result)
      integer, intent(in) :: kind, q, to(:)
      type(workspace), intent(in) :: w
      real(wp), intent(inout) :: b(width, 0:(q + 1)**2 - 1)
      real(wp), intent(inout), contiguous :: result(0:, 0:)
      real(wp) :: ratio(width), factor(width), unit(width)
      integer :: n, i, l

      ratio = 1
      unit = 1
      if (kind == downward) ratio = w%to_radius/w%from_radius
      if (kind == across) then
         unit = 1/w%distance
         ratio = w%to_radius*unit
      end if
      factor = 1
      ! Degree 0 is left out: magnets have no charge, and a constant potential has no field.
      do n = 1, q
         factor = flushed(factor*ratio)
         call restore(n, w%way, b(:, n*n:))
         do i = n*n, n*n + 2*n
            b(:, i) = (unit*factor)*b(:, i)
         end do
      end do
      do l = 1, size(to)
         do i = 1, (q + 1)**2 - 1
            result(i, to(l)) = result(i, to(l)) + b(l, i)
         end do
      end do
   end subroutine deliver
end module translations
