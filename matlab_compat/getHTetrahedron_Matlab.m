function H = getHTetrahedron_Matlab(r, v, M)
%GETHTETRAHEDRON_MATLAB The field, 3 x k, at the points R (3 x k) of the tetrahedron with
%   corners V (3 x 4) and magnetization M.
H = callEngine('getHTetrahedron_Matlab', r, v, M);
end
