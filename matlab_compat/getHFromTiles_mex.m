function H = getHFromTiles_mex(tiles, pts, varargin)
%GETHFROMTILES_MEX The field in A/m of the tiles' M as it is.
%   H = getHFromTiles_mex(tiles, pts, nTiles, nPts, obs_size)
%
%   PTS and H are nPts x 3; PTS may also be flat: all x, all y, all z. The counts may be left
%   out. OBS_SIZE, nPts x 3, has the edges of the boxes over which type 8 is averaged.
narginchk(2, 5);
H = callEngine('getHFromTiles_mex', packTiles(tiles), pts, varargin{:});
end
