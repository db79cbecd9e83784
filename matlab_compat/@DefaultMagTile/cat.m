function tiles = cat(dimension, varargin)
%CAT Join tiles. Structs among them become objects.
parts = cellfun(@asStructs, varargin(~cellfun('isempty', varargin)), 'UniformOutput', false);
tiles = DefaultMagTile(cat(dimension, parts{:}));
end
