function [F, ier, neval] = getMagForce_mex(tiles, varargin)
%GETMAGFORCE_MEX The force in newtons, 1 x 3, on whatever a closed surface in air encloses.
%   [F, ier, neval] = getMagForce_mex(tiles, nTiles, surf)
%
%   surf.coord is 1 for a box, 2 for a cylinder and 3 for a truncated cone; the other fields
%   are x, y, z, cone_angle, z0 and retVec. NTILES may be left out. IER and NEVAL are 18 x 2.
narginchk(2, 3);
[F, ier, neval] = callEngine('getMagForce_mex', packTiles(tiles), varargin{:});
end
