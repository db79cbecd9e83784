   ! What the module vector_math offers, for reals of a wider kind rp.

   pure subroutine log_ratio(n, num, den, excess, res)
      integer, intent(in) :: n
      real(rp), intent(in) :: num(n), den(n), excess(n)
      real(rp), intent(out) :: res(n)

      where (num < 2*den)
         res = 2*atanh(excess/(num + den))
      elsewhere
         res = log(num/den)
      end where
   end subroutine log_ratio

   pure subroutine arctan2(n, y, x, res)
      integer, intent(in) :: n
      real(rp), intent(in) :: y(n), x(n)
      real(rp), intent(out) :: res(n)

      res = 0
      where (y /= 0) res = atan2(y, x)
   end subroutine arctan2
