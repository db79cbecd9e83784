function tiles = horzcat(varargin)
%HORZCAT [a, b] of tiles.
tiles = cat(2, varargin{:});
end
