!> Sums over faces, and over pairs of them.
module face_sums
   use, intrinsic :: iso_fortran_env, only: real32, int64
   use kinds, only: wp, pi
   use face_table, only: face, chunk, cross
   use panel, only: panel_field
   use band, only: band_field, band_winding
   use outer_rule, only: precision, line_rule, rules_for, place_node
   implicit none (type, external)
   private
   public :: potential_rows, packed_product, load_rows, point_sums, point_adjoint

contains

   pure subroutine unit_field(f, aim, n, points, res)
      type(face), intent(in) :: f
      type(precision), intent(in) :: aim
      integer, intent(in) :: n
      real(wp), intent(in) :: points(chunk, 3)
      real(wp), intent(out) :: res(chunk, 5)

      if (f%ring) then
         call band_field(f, aim, n, points, res)
      else
         call panel_field(f, n, points, res)
      end if
   end subroutine unit_field

   !> Centres, reaches and second moments, a column each, for vector loops over the faces.
   pure function columns(faces, aim) result(c)
      type(face), intent(in) :: faces(:)
      type(precision), intent(in) :: aim
      real(wp), allocatable :: c(:, :)
      integer :: t

      allocate (c(size(faces), 11))
      do t = 1, size(faces)
         c(t, :) = [faces(t)%centre, aim%remote*faces(t)%diameter**2, faces(t)%moments, &
                    faces(t)%diameter]
      end do
      if (faces(1)%ring) c(:, 4) = huge(1.0_wp)/4
   end function columns

   !> Whether moments do not suffice for a pair. The answer is the same in either order.
   pure logical function near(c, s, t)
      real(wp), intent(in), contiguous :: c(:, :)
      integer, intent(in) :: s, t

      near = (c(t, 1) - c(s, 1))**2 + (c(t, 2) - c(s, 2))**2 + (c(t, 3) - c(s, 3))**2 &
             < c(s, 4) + c(t, 4)
   end function near

   !> Whether t is the face of a near pair that the rule runs over: the smaller one.
   !>
   !> Near ties go by direction, so that the two faces of a thin gap are treated alike, and their
   !> errors cancel as their charges do.
   pure logical function is_outer(c, s, t)
      real(wp), intent(in), contiguous :: c(:, :)
      integer, intent(in) :: s, t
      real(wp), parameter :: skew(3) = [0.0173_wp, 0.0229_wp, 0.0311_wp]
      real(wp) :: d(3), verdict

      d = c(t, :3) - c(s, :3)
      verdict = (c(t, 11) - c(s, 11))*sqrt(sum(d**2)) + (c(t, 11) + c(s, 11))*sum(skew*d)
      if (verdict == 0) verdict = c(t, 11) - c(s, 11)
      is_outer = verdict < 0 .or. (verdict == 0 .and. t <= s)
   end function is_outer

   !> For each listed face, the mean over it of the potential of face s, or else of that face's H
   !> and of H's moment about the listed face's centre. H is taken just behind the listed face.
   pure subroutine means(faces, s, list, aim, res)
      type(face), intent(in) :: faces(:)
      integer, intent(in) :: s, list(:)
      type(precision), intent(in) :: aim
      real(wp), intent(out) :: res(:, :)  !! (1 or 6, size(list))
      type(line_rule) :: rule(2)
      real(wp) :: points(chunk, 3), weight(chunk), point(3), density, behind(3)
      integer :: owner(chunk), k, i, j, n

      res = 0
      n = 0
      do k = 1, size(list)
         associate (f => faces(list(k)))
            call rules_for(f, faces(s), aim, rule)
            behind = 0
            if (aim%fields) behind = f%axes(:, 3)*max(1.0e-7_wp*f%high(merge(1, 2, f%ring)), &
                                                      1.0e-13_wp*maxval(abs(f%centre)))
            do j = 1, rule(2)%n
               do i = 1, rule(1)%n
                  if (n == chunk) call gather(n, res)
                  n = n + 1
                  call place_node(f, rule(1)%node(i), rule(2)%node(j), point, density)
                  points(n, :) = point - behind
                  weight(n) = density*rule(1)%weight(i)*rule(2)%weight(j)
                  owner(n) = k
               end do
            end do
         end associate
      end do
      call gather(n, res)

   contains

      pure subroutine gather(n, res)
         integer, intent(inout) :: n
         real(wp), intent(inout) :: res(:, :)
         real(wp) :: values(chunk, 5), h(3), arm(3)
         integer :: m

         call unit_field(faces(s), aim, n, points, values)
         do m = 1, n
            if (aim%fields) then
               h = weight(m)*values(m, 2:4)
               arm = points(m, :) - faces(list(owner(m)))%centre
               res(1:3, owner(m)) = res(1:3, owner(m)) + h
               res(4:6, owner(m)) = res(4:6, owner(m)) + cross(arm, h)
            else
               res(1, owner(m)) = res(1, owner(m)) + weight(m)*values(m, 1)
            end if
         end do
         n = 0
      end subroutine gather
   end subroutine means

   pure integer(int64) function place(i, j)
      integer, intent(in) :: i, j

      place = int(max(i, j), int64)*(max(i, j) - 1)/2 + min(i, j)
   end function place

   !> The entries that faces first..last are in charge of, in the packed symmetric matrix of the
   !> mean potentials of unit charges. No entry is written for two faces.
   subroutine potential_rows(faces, first, last, aim, unit, matrix)
      type(face), intent(in) :: faces(:)
      integer, intent(in) :: first, last
      type(precision), intent(in) :: aim
      real(wp), intent(in) :: unit  !! of length
      real(real32), intent(inout), contiguous :: matrix(:)
      real(wp), allocatable :: c(:, :), far(:), res(:, :)
      integer, allocatable :: list(:)
      real(wp) :: x, y, z, by_r2, q(6)
      integer :: s, t, n

      allocate (c, source=columns(faces, aim))
      allocate (far(size(faces)), list(size(faces)), res(1, size(faces)))
      do s = first, last
         do t = 1, s - 1
            x = c(t, 1) - c(s, 1)
            y = c(t, 2) - c(s, 2)
            z = c(t, 3) - c(s, 3)
            by_r2 = 1/max(x*x + y*y + z*z, c(s, 4))
            q = c(s, 5:10) + c(t, 5:10)
            far(t) = unit/(4*pi)*sqrt(by_r2)*(1 + by_r2/2*(3*by_r2*(q(1)*x*x + q(2)*y*y + q(3)*z*z &
                     + 2*(q(4)*x*y + q(5)*x*z + q(6)*y*z)) - (q(1) + q(2) + q(3))))
         end do
         n = 0
         do t = 1, size(faces)
            if (.not. near(c, s, t)) then
               if (t < s) matrix(place(s, t)) = real(far(t), real32)
            else if (is_outer(c, s, t)) then
               n = n + 1
               list(n) = t
            end if
         end do
         call means(faces, s, list(:n), aim, res(:, :n))
         do t = 1, n
            matrix(place(s, list(t))) = real(unit*res(1, t), real32)
         end do
      end do
   end subroutine potential_rows

   !> Adds what rows first..last of a packed symmetric matrix, and their mirror images, make of x.
   pure subroutine packed_product(matrix, first, last, x, y)
      real(real32), intent(in), contiguous :: matrix(:)
      integer, intent(in) :: first, last
      real(wp), intent(in) :: x(last)
      real(wp), intent(inout) :: y(last)
      integer, parameter :: ways = 8  !! separate sums, which the compiler may not introduce
      real(wp) :: partial(ways), row(ways), own
      integer(int64) :: start
      integer :: s, t, whole

      do s = first, last
         start = place(s, 1) - 1
         whole = (s - 1)/ways*ways
         own = x(s)
         partial = 0
         do t = 0, whole - 1, ways
            row = matrix(start + t + 1:start + t + ways)
            partial = partial + row*x(t + 1:t + ways)
            y(t + 1:t + ways) = y(t + 1:t + ways) + row*own
         end do
         do t = whole + 1, s - 1
            partial(1) = partial(1) + matrix(start + t)*x(t)
            y(t) = y(t) + matrix(start + t)*own
         end do
         y(s) = y(s) + sum(partial) + matrix(start + s)*own
      end do
   end subroutine packed_product

   !> Adds, for the pairs of different groups that faces first..last are in charge of, the mean H
   !> on each face and that H's mean moment about the face's centre.
   subroutine load_rows(faces, first, last, aim, group, charge, loads)
      type(face), intent(in) :: faces(:)
      integer, intent(in) :: first, last, group(:)
      type(precision), intent(in) :: aim
      real(wp), intent(in) :: charge(:)
      real(wp), intent(inout) :: loads(:, :)  !! (6, faces)
      real(wp), allocatable :: c(:, :), res(:, :)
      integer, allocatable :: list(:)
      real(wp) :: far(6)
      integer :: s, t, n

      allocate (c, source=columns(faces, aim))
      allocate (list(size(faces)), res(6, size(faces)))
      do s = first, last
         n = 0
         do t = 1, size(faces)
            if (group(t) == group(s)) cycle
            if (.not. near(c, s, t)) then
               if (t > s) cycle
               call remote_field(faces(s), faces(t), far)
               call exchange(t, far)
            else if (is_outer(c, s, t)) then
               n = n + 1
               list(n) = t
            end if
         end do
         call means(faces, s, list(:n), aim, res(:, :n))
         do t = 1, n
            call exchange(list(t), res(:, t))
         end do
      end do

   contains

      !> Action and reaction.
      subroutine exchange(t, mean)
         integer, intent(in) :: t
         real(wp), intent(in) :: mean(6)
         real(wp) :: d(3)

         d = faces(t)%centre - faces(s)%centre
         loads(:, t) = loads(:, t) + charge(s)*mean
         loads(1:3, s) = loads(1:3, s) - charge(t)*mean(1:3)
         loads(4:6, s) = loads(4:6, s) - charge(t)*(mean(4:6) + cross(d, mean(1:3)))
      end subroutine exchange
   end subroutine load_rows

   !> As `means`, from the second moments of both panels.
   pure subroutine remote_field(source, f, mean)
      type(face), intent(in) :: source, f
      real(wp), intent(out) :: mean(6)
      real(wp) :: d(3), own(3), both(3), by_r2, w

      d = f%centre - source%centre
      by_r2 = 1/sum(d**2)
      w = by_r2*sqrt(by_r2)/(4*pi)
      own = times(f%moments)
      both = own + times(source%moments)
      mean(1:3) = w*(d + by_r2*(d*(7.5_wp*by_r2*sum(both*d) &
                                   - 1.5_wp*sum(f%moments(:3) + source%moments(:3))) - 3*both))
      mean(4:6) = -3*w*by_r2*cross(own, d)

   contains

      pure function times(q)
         real(wp), intent(in) :: q(6)
         real(wp) :: times(3)

         times = [q(1)*d(1) + q(4)*d(2) + q(5)*d(3), q(4)*d(1) + q(2)*d(2) + q(6)*d(3), &
                  q(5)*d(1) + q(6)*d(2) + q(3)*d(3)]
      end function times
   end subroutine remote_field

   !> At each point, the potential and H of the charges, or else how often the faces enclose it.
   pure subroutine point_sums(faces, aim, winding, charge, points, res)
      type(face), intent(in) :: faces(:)
      type(precision), intent(in) :: aim
      logical, intent(in) :: winding
      real(wp), intent(in) :: charge(:), points(:, :)  !! (m, 3)
      real(wp), intent(out) :: res(:, :)  !! (m, 4); the winding number is in the first column
      real(wp) :: some(chunk, 3), values(chunk, 5)
      integer :: start, n, s

      res = 0
      do start = 0, size(points, 1) - 1, chunk
         n = min(chunk, size(points, 1) - start)
         some(:n, :) = points(start + 1:start + n, :)
         do s = 1, size(faces)
            if (winding .and. faces(s)%ring) then
               call band_winding(faces(s), n, some, values(:, 5))
            else
               call unit_field(faces(s), aim, n, some, values)
            end if
            if (winding) then
               res(start + 1:start + n, 1) = res(start + 1:start + n, 1) + values(:n, 5)
            else
               res(start + 1:start + n, :) = res(start + 1:start + n, :) + charge(s)*values(:n, :4)
            end if
         end do
      end do
   end subroutine point_sums

   !> For each face, the sum over the points of its H times their weight vectors.
   pure subroutine point_adjoint(faces, aim, points, weights, res)
      type(face), intent(in) :: faces(:)
      type(precision), intent(in) :: aim
      real(wp), intent(in) :: points(:, :), weights(:, :)  !! (m, 3)
      real(wp), intent(out) :: res(:)
      real(wp) :: some(chunk, 3), values(chunk, 5)
      integer :: start, n, s

      res = 0
      do start = 0, size(points, 1) - 1, chunk
         n = min(chunk, size(points, 1) - start)
         some(:n, :) = points(start + 1:start + n, :)
         do s = 1, size(faces)
            call unit_field(faces(s), aim, n, some, values)
            res(s) = res(s) + sum(values(:n, 2:4)*weights(start + 1:start + n, :))
         end do
      end do
   end subroutine point_adjoint
end module face_sums
