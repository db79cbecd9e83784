function N = getNFromTile_mex(tile, pts, varargin)
%GETNFROMTILE_MEX The tensor of one tile in its local frame, nPts x 3 x 3.
%   N = getNFromTile_mex(tile, pts, nPts)
%
%   The field is R N R' M; inside a cylinder segment that is B/mu0. The count may be left out.
%   PTS is as in getHFromTiles_mex.
narginchk(2, 3);
N = callEngine('getNFromTile_mex', packTiles(tile), pts, varargin{:});
end
