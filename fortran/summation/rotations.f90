!> Turns expansions so that a direction becomes the z axis, and back.
!>
!> A turn about z only mixes the two terms of each |m|. Any other is made of those and of
!> exchanges of x and z, whose matrix is fixed, symmetric and three quarters empty.
!> Here and in the translations, `novector` on a loop over terms leaves the vectors to the lanes.
module rotations
   use kinds, only: wp, pi
   use gauss, only: gauss_node, gauss_weight
   use harmonics, only: width, max_order, last_term, add_harmonics
   implicit none (type, external)
   private
   public :: turn, heading, tabulate_exchange, aim, set_turn, align, restore, spin

   !> The cosines and sines of the multiples of an angle.
   type :: turn
      real(wp) :: c(width, max_order), s(width, max_order)
   end type turn

   type :: heading
      type(turn) :: azimuth, polar
      real(wp) :: axes(width, 3, 3)  !! the new x, y and z in the old frame, one to a column
   end type heading

   !> For each term, the weights of every other |m| of its degree and kind, from `lowest` on.
   real(wp) :: exchange_weight(0:max_order/2, 0:last_term) = 0

contains

   !> The least |m| that term (n, m) is made of after the exchange, as the parities allow.
   elemental integer function lowest(n, m)
      integer, intent(in) :: n, m

      lowest = iand(n + m, 1) + merge(1, 0, m < 0)
   end function lowest

   !> By projection. The products are even in x, y and z, so one octant is enough.
   subroutine tabulate_exchange()
      real(wp), allocatable :: s(:, :), t(:, :), table(:, :)
      real(wp), dimension(width) :: x, y, z
      integer :: ring, l, n, m, k

      allocate (s(width, 0:last_term), t(width, 0:last_term), table(0:max_order/2, 0:last_term))
      table = 0
      z = gauss_node(:width, 2*width)
      do ring = 1, width
         x = sqrt((1 - z)*(1 + z))*cos((ring - 0.5_wp)*pi/(2*width))
         y = sqrt((1 - z)*(1 + z))*sin((ring - 0.5_wp)*pi/(2*width))
         s = 0
         t = 0
         call add_harmonics(max_order, x, y, z, gauss_weight(:width, 2*width), s)
         call add_harmonics(max_order, z, y, x, spread(1.0_wp/width, 1, width), t)
         do n = 0, max_order
            do m = -n, n
               x = (2*n + 1)*t(:, n*n + n + m)
               do k = lowest(n, m), n, 2
                  l = (k - lowest(n, m))/2
                  table(l, n*n + n + m) = table(l, n*n + n + m) + sum(x*s(:, n*n + n + sign(k, m)))
               end do
            end do
         end do
      end do
      exchange_weight = table
   end subroutine tabulate_exchange

   pure subroutine set_turn(order, c, s, t)
      integer, intent(in) :: order
      real(wp), intent(in) :: c(width), s(width)
      type(turn), intent(inout) :: t
      integer :: m

      t%c(:, 1) = c
      t%s(:, 1) = s
      do m = 2, order
         t%c(:, m) = t%c(:, m - 1)*c - t%s(:, m - 1)*s
         t%s(:, m) = t%s(:, m - 1)*c + t%c(:, m - 1)*s
      end do
   end subroutine set_turn

   !> The heading of unit vectors.
   pure subroutine aim(order, v, h)
      integer, intent(in) :: order
      real(wp), intent(in) :: v(width, 3)
      type(heading), intent(inout) :: h
      real(wp), dimension(width) :: across, c, s

      across = sqrt(v(:, 1)**2 + v(:, 2)**2)
      c = merge(v(:, 2)/max(across, 1.0e-100_wp), 1.0_wp, across > 1.0e-100_wp)
      s = merge(-v(:, 1)/max(across, 1.0e-100_wp), 0.0_wp, across > 1.0e-100_wp)
      call set_turn(order, c, s, h%azimuth)
      call set_turn(order, v(:, 3), across, h%polar)
      h%axes(:, 1, 1) = c
      h%axes(:, 2, 1) = s
      h%axes(:, 3, 1) = 0
      h%axes(:, 1, 2) = -v(:, 3)*s
      h%axes(:, 2, 2) = v(:, 3)*c
      h%axes(:, 3, 2) = -across
      h%axes(:, :, 3) = v
   end subroutine aim

   !> Turns the frame of one degree about z, forwards (1) or backwards (-1).
   pure subroutine spin(n, t, sense, a)
      integer, intent(in) :: n, sense
      type(turn), intent(in) :: t
      real(wp), intent(inout) :: a(width, -n:n)
      real(wp) :: first(width), second(width)
      integer :: m

      !GCC$ novector
      do m = 1, n
         first = a(:, sense*m)
         second = a(:, -sense*m)
         a(:, sense*m) = t%c(:, m)*first + t%s(:, m)*second
         a(:, -sense*m) = t%c(:, m)*second - t%s(:, m)*first
      end do
   end subroutine spin

   pure subroutine exchange(n, a, b)
      integer, intent(in) :: n
      real(wp), intent(in) :: a(width, -n:n)
      real(wp), intent(out) :: b(width, -n:n)
      real(wp) :: one(width), two(width)
      integer :: m, other, k, first, side

      ! Terms two apart read the same columns, so they are summed together.
      do side = -1, 1, 2
         do m = (1 - side)/2, n
            if (btest(m - (1 - side)/2, 1)) cycle
            other = merge(m + 2, m, m + 2 <= n)
            first = lowest(n, side*m)
            one = 0
            two = 0
            !GCC$ novector
            do k = 0, shifta(n - first, 1)
               one = one + exchange_weight(k, n*n + n + side*m)*a(:, side*(first + 2*k))
               two = two + exchange_weight(k, n*n + n + side*other)*a(:, side*(first + 2*k))
            end do
            b(:, side*m) = one
            b(:, side*other) = two
         end do
      end do
   end subroutine exchange

   !> Takes one degree into the frame whose z axis is the heading.
   pure subroutine align(n, h, a)
      integer, intent(in) :: n
      type(heading), intent(in) :: h
      real(wp), intent(inout) :: a(width, -n:n)
      real(wp) :: b(width, 2*max_order + 1)

      call spin(n, h%azimuth, 1, a)
      call exchange(n, a, b)
      call spin(n, h%polar, 1, b)
      call exchange(n, b, a)
   end subroutine align

   !> Undoes `align`.
   pure subroutine restore(n, h, a)
      integer, intent(in) :: n
      type(heading), intent(in) :: h
      real(wp), intent(inout) :: a(width, -n:n)
      real(wp) :: b(width, 2*max_order + 1)

      call exchange(n, a, b)
      call spin(n, h%polar, -1, b)
      call exchange(n, b, a)
      call spin(n, h%azimuth, -1, a)
   end subroutine restore
end module rotations
