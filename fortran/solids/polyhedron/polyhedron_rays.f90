!> Whether points are inside a polyhedron, from the faces that a ray along z passes through.
!> Few faces lie over a point, so this is far quicker than the sum of the solid angles.
module polyhedron_rays
   use kinds, only: wp
   use polyhedron_data, only: mesh
   implicit none (type, external)
   private
   public :: cast_rays

contains

   pure subroutine cast_rays(body, point, blur, inside, sure)
      type(mesh), intent(in) :: body
      real(wp), intent(in) :: point(:, :)  !! one to a row
      real(wp), intent(in) :: blur  !! more than the rounding of any coordinate
      real(wp), intent(out) :: inside(:)
      logical, intent(out) :: sure(:)  !! false if the point may be on a face, or its ray on an edge
      real(wp) :: least(2), most(2), v(3, 3), low(2), high(3), normal(3), x(3), y(3)
      real(wp) :: turn(3), slack(3), height
      integer :: f, i

      inside = 0
      sure = .true.
      least = minval(point(:, :2), dim=1)
      most = maxval(point(:, :2), dim=1)
      do f = 1, size(body%faces)
         do i = 1, 3
            v(:, i) = body%vertices(:, body%faces(f)%corner(i))
         end do
         low = min(v(:2, 1), v(:2, 2), v(:2, 3)) - blur
         high = max(v(:, 1), v(:, 2), v(:, 3)) + blur
         if (any(low > most) .or. any(high(:2) < least)) cycle
         normal = body%faces(f)%normal%high
         slack = blur*(abs(v(1, [2, 3, 1]) - v(1, :)) + abs(v(2, [2, 3, 1]) - v(2, :)))
         do i = 1, size(inside)
            if (max(low(1) - point(i, 1), low(2) - point(i, 2), point(i, 1) - high(1), &
                    point(i, 2) - high(2), point(i, 3) - high(3)) > 0) cycle
            x = v(1, :) - point(i, 1)
            y = v(2, :) - point(i, 2)
            turn = x*(v(2, [2, 3, 1]) - v(2, :)) - y*(v(1, [2, 3, 1]) - v(1, :))
            if (any(turn > slack) .and. any(turn < -slack)) cycle
            height = normal(1)*x(1) + normal(2)*y(1) + normal(3)*(v(3, 1) - point(i, 3))
            if (any(abs(turn) <= slack) .or. abs(height) <= blur) then
               sure(i) = .false.
            else if (height*turn(1) > 0) then
               inside(i) = inside(i) + sign(1.0_wp, height)
            end if
         end do
      end do
   end subroutine cast_rays
end module polyhedron_rays
