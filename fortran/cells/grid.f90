!> The cells and faces of one block, from its grid of nodes. Cells count from 0, and air is -1.
module grid
   use kinds, only: wp, pi, two_pi
   use face_table, only: cross
   implicit none (type, external)
   private
   public :: measure_face, mesh_block

contains

   !> The area, the normal, and the centre of a uniform charge. See `face_table` for the corners.
   pure subroutine measure_face(c, ring, area, normal, centre)
      real(wp), intent(in) :: c(3, 4)
      logical, intent(in) :: ring
      real(wp), intent(out) :: area, normal(3), centre(3)
      real(wp) :: length, radii, share

      if (ring) then
         normal = [c(3, 2) - c(3, 1), 0.0_wp, c(1, 1) - c(1, 2)]
      else
         normal = cross(c(:, 3) - c(:, 1), c(:, 4) - c(:, 2))
      end if
      length = sqrt(sum(normal**2)) + 1.0e-300_wp
      normal = normal/length
      if (ring) then
         radii = c(1, 1) + c(1, 2)
         area = pi*radii*length
         centre = (c(:, 1) + c(:, 2) + (c(:, 1)*c(1, 1) + c(:, 2)*c(1, 2))/max(radii, tiny(pi)))/3
      else
         share = dot_product(cross(c(:, 2) - c(:, 1), c(:, 3) - c(:, 2)), normal)/length
         share = min(max(share, 0.0_wp), 1.0_wp)
         area = length/2
         centre = (c(:, 1) + c(:, 3) + share*c(:, 2) + (1 - share)*c(:, 4))/3
      end if
   end subroutine measure_face

   !> The faces that have an area, each facing from its first cell to its second. The nodes' last
   !> index is the first coordinate. With `ring`, the second coordinate has one cell and no faces.
   pure subroutine mesh_block(ring, nodes, offset, faces, corners, cells, slots, volume, centre)
      logical, intent(in) :: ring
      real(wp), intent(in), contiguous :: nodes(:, 0:, 0:, 0:)
      integer, intent(in) :: offset  !! the number of the first cell
      integer, intent(out) :: faces
      real(wp), intent(out), contiguous :: corners(:, :, :)
      integer, intent(out) :: cells(:, :), slots(:, :)
      real(wp), intent(out) :: volume(0:), centre(:, 0:)  !! a ring's centre is that of its section
      real(wp), allocatable :: inner(:, :), surface(:), area(:)
      real(wp) :: normal(3), middle(3), height, dimensions
      integer :: counts(3), stride(3), order(3), at(3), u(3), v(3), axis, i, j, k, cell, made

      counts = [size(nodes, 4), size(nodes, 3), size(nodes, 2)] - 1
      stride = [counts(2)*counts(3), counts(3), 1]
      dimensions = merge(2, 3, ring)
      allocate (inner(3, 0:size(volume) - 1), surface(0:size(volume) - 1), area(size(cells, 2)))
      do cell = 0, size(volume) - 1
         at = mod(cell/stride, counts)
         do k = 1, 3
            inner(k, cell) = sum(nodes(k, at(3):at(3) + 1, at(2):at(2) + 1, at(1):at(1) + 1))/8
         end do
      end do
      volume = 0
      centre = 0
      surface = 0
      made = 0
      do axis = 1, 3, merge(2, 1, ring)
         order = 1 + mod(axis + [-1, 0, 1], 3)
         u = merge(1, 0, [1, 2, 3] == order(2))
         v = merge(1, 0, [1, 2, 3] == order(3))
         do i = 0, counts(axis)
            do j = 0, counts(order(2))*counts(order(3)) - 1
               at(order) = [i, j/counts(order(3)), mod(j, counts(order(3)))]
               made = made + 1
               corners(:, 1, made) = node(at)
               corners(:, 2, made) = node(at + u + merge(v, 0, ring))
               corners(:, 3, made) = node(at + u + v)
               corners(:, 4, made) = node(at + merge(0, v, ring))
               cell = sum(at*stride)
               cells(:, made) = [cell - stride(axis), merge(cell, -1, i < counts(axis))]
               slots(:, made) = 2*axis - [1, 2]
               if (i == 0) cells(:, made) = [cell, -1]
               if (i == 0) slots(:, made) = 2*axis - [2, 1]
               call measure_face(corners(:, :, made), ring, area(made), normal, middle)
               if (ring) then
                  middle = (corners(:, 1, made) + corners(:, 2, made))/2
                  area(made) = sqrt(sum((corners(:, 2, made) - corners(:, 1, made))**2))
               end if
               do k = merge(1, 2, cells(2, made) < 0), 1, -1
                  cell = cells(k, made)
                  height = dot_product(middle - inner(:, cell), normal)
                  surface(cell) = surface(cell) + area(made)
                  volume(cell) = volume(cell) + area(made)*abs(height)
                  centre(:, cell) = centre(:, cell) &
                                    + area(made)*abs(height)*(middle - inner(:, cell))
               end do
               if (height < 0) corners(:, :, made) = corners(:, [2, 1, 4, 3], made)
               if (ring .and. middle(1) <= 0) area(made) = 0
            end do
         end do
      end do
      do cell = 0, size(volume) - 1
         centre(:, cell) = inner(:, cell) + dimensions/(dimensions + 1)*centre(:, cell)/volume(cell)
         volume(cell) = volume(cell)/dimensions*merge(two_pi*centre(1, cell), 1.0_wp, ring)
      end do
      faces = 0
      do i = 1, made
         if (area(i) <= 1.0e-9_wp*surface(cells(1, i))) cycle
         faces = faces + 1
         corners(:, :, faces) = corners(:, :, i)
         cells(:, faces) = merge(cells(:, i) + offset, -1, cells(:, i) >= 0)
         slots(:, faces) = slots(:, i)
      end do

   contains

      pure function node(place)
         integer, intent(in) :: place(3)
         real(wp) :: node(3)

         node = nodes(:3, place(3), place(2), place(1))
      end function node
   end subroutine mesh_block
end module grid
