   !> atanh(x)/x - 1 from y = x**2; for negative y, likewise the arctangent.
   pure subroutine atanh_excess(n, bits, y, res)
      integer, intent(in) :: n
      real(wp), intent(in) :: bits  !! |y| is at most 2**(-bits); at least 2
      real(rp), intent(in) :: y(n)
      real(rp), intent(out) :: res(n)
      integer :: k
      real(rp), parameter :: c(56) = [(1/real(2*k + 1, rp), k=1, 56)]

      res = 0
      do k = 4*ceiling((digits(y) - 5)/(4*bits)), 4, -4
         res = y*(c(k - 3) + y*c(k - 2)) + y*y*(y*c(k - 1) + y*y*(c(k) + res))
      end do
   end subroutine atanh_excess
