function [F, ier, neval] = getMagForce_mex(tiles, nTiles, surf)
%GETMAGFORCE_MEX The force in newtons, 1 x 3, on whatever the closed surface SURF encloses.
%   SURF.coord is 1 for a box, 2 for a cylinder and 3 for a truncated cone; its other fields
%   are x, y, z, cone_angle, z0 and retVec. NTILES may be []. IER and NEVAL are 18 x 2.
narginchk(3, 3);
[F, ier, neval] = callEngine('getMagForce_mex', packTiles(tiles), nTiles, surf);
end
