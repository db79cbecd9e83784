!> Sums over faces, and over pairs of them.
module face_sums
   use, intrinsic :: iso_fortran_env, only: real32, int64
   use kinds, only: wp
   use pairs, only: strip
   use face_table, only: face, chunk, cross, place_node
   use panel, only: panel_field
   use band, only: band_field, band_winding
   use outer_rule, only: precision, line_rule, rules_for, is_clear
   use remote_faces, only: columns, classify, remote_potentials, add_remote
   implicit none (type, external)
   private
   public :: potential_rows, packed_product, load_rows, point_sums, point_adjoint, place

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
            if (is_clear(f, faces(s), aim)) then
               if (n + 4 > chunk) call gather(n, res)
               do i = 1, merge(2, 4, f%ring)
                  n = n + 1
                  points(n, :) = f%nodes(:, i)
                  weight(n) = f%weights(i)
                  owner(n) = k
               end do
               cycle
            end if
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
         if (aim%fields) then
            do m = 1, n
               h = weight(m)*values(m, 2:4)
               arm = points(m, :) - faces(list(owner(m)))%centre
               res(1:3, owner(m)) = res(1:3, owner(m)) + h
               res(4, owner(m)) = res(4, owner(m)) + (arm(2)*h(3) - arm(3)*h(2))
               res(5, owner(m)) = res(5, owner(m)) + (arm(3)*h(1) - arm(1)*h(3))
               res(6, owner(m)) = res(6, owner(m)) + (arm(1)*h(2) - arm(2)*h(1))
            end do
         else
            do m = 1, n
               res(1, owner(m)) = res(1, owner(m)) + weight(m)*values(m, 1)
            end do
         end if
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
      real(wp), allocatable :: c(:, :), far(:), role(:), res(:, :)
      integer, allocatable :: list(:)
      integer(int64) :: row
      integer :: s, t, n

      allocate (c, source=columns(faces, aim))
      allocate (far(size(c, 1)), role(size(c, 1)), list(size(c, 1) + 1), res(1, size(faces)))
      do s = first, last
         do t = 1, size(c, 1), strip
            call classify(size(c, 1), c, s, t, min(t + strip - 1, size(c, 1)), role)
         end do
         if (.not. faces(s)%ring) then
            call remote_potentials(size(c, 1), c, s, far)
            row = place(s, 1) - 1
            do t = 1, s - 1
               if (role(t) < 0) matrix(row + t) = real(unit*far(t), real32)
            end do
         end if
         n = 0
         do t = 1, size(faces)
            list(n + 1) = t
            n = n + merge(1, 0, role(t) > 0)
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
      integer, parameter :: ways = 16  !! separate sums, which the compiler may not introduce
      real(wp) :: partial(ways), own
      integer(int64) :: start
      integer :: s, t, i, whole

      do s = first, last
         start = place(s, 1) - 1
         whole = (s - 1)/ways*ways
         own = x(s)
         partial = 0
         do t = 0, whole - 1, ways
            !GCC$ unroll 1
            do i = 1, ways
               partial(i) = partial(i) + matrix(start + t + i)*x(t + i)
               y(t + i) = y(t + i) + matrix(start + t + i)*own
            end do
         end do
         partial(:4) = (partial(:4) + partial(5:8)) + (partial(9:12) + partial(13:))
         do t = whole + 1, s - 1
            partial(1) = partial(1) + matrix(start + t)*x(t)
            y(t) = y(t) + matrix(start + t)*own
         end do
         y(s) = y(s) + sum(partial(:4)) + matrix(start + s)*own
      end do
   end subroutine packed_product

   !> The share of faces first..last in the mean H on each face from the other groups, and in that
   !> H's mean moment about the face's centre.
   subroutine load_rows(faces, first, last, aim, group, charge, loads)
      type(face), intent(in) :: faces(:)
      integer, intent(in) :: first, last, group(:)
      type(precision), intent(in) :: aim
      real(wp), intent(in) :: charge(:)
      real(wp), intent(out) :: loads(:, :)  !! (6, faces)
      real(wp), allocatable :: c(:, :), res(:, :), role(:), far(:, :), labels(:)
      integer, allocatable :: list(:)
      integer :: s, t, n, rows, start, finish

      allocate (c, source=columns(faces, aim))
      rows = size(c, 1)
      allocate (list(rows + 1), res(6, rows))
      allocate (role(rows), far(rows, 6), labels(rows), source=0.0_wp)
      labels(:size(faces)) = group
      loads = 0
      do s = first, last
         n = 0
         do start = 1, rows, strip
            finish = min(start + strip - 1, rows)
            if (count(labels(start:finish) /= labels(s)) == 0) cycle
            call classify(rows, c, s, start, finish, role)
            role(start:finish) = merge(0.0_wp, role(start:finish), &
                                       labels(start:finish) == labels(s))
            if (.not. faces(s)%ring) then
               call add_remote(rows, c, s, start, finish, charge(s), role, far)
            end if
            do t = start, min(finish, size(faces))
               list(n + 1) = t
               n = n + merge(1, 0, role(t) > 0)
            end do
         end do
         call means(faces, s, list(:n), aim, res(:, :n))
         do t = 1, n
            call exchange(list(t), res(:, t))
         end do
      end do
      loads = loads + transpose(far(:size(faces), :))

   contains

      !> Action and reaction.
      subroutine exchange(t, mean)
         integer, intent(in) :: t
         real(wp), intent(in) :: mean(6)
         real(wp) :: d(3)

         d = faces(t)%centre - faces(s)%centre
         loads(:6, t) = loads(:6, t) + charge(s)*mean
         loads(1:3, s) = loads(1:3, s) - charge(t)*mean(1:3)
         loads(4:6, s) = loads(4:6, s) - charge(t)*(mean(4:6) + cross(d, mean(1:3)))
      end subroutine exchange
   end subroutine load_rows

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
