function tiles = vertcat(varargin)
%VERTCAT [a; b] of tiles.
tiles = cat(1, varargin{:});
end
