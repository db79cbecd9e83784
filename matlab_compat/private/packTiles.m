function tiles = packTiles(tiles)
%PACKTILES Tiles as they are sent to the engine.
%   Extra fields may be large or impossible to save, so only a mark of where they are set
%   goes along, for the engine to catch misspellings.
tiles = tileRow(tiles);
if isempty(tiles)
    tiles = [];
    return
end
unused = {'rot_axis', 'ax', 'bdryCdts'};
tiles = rmfield(tiles, unused(isfield(tiles, unused)));
extra = fieldnames(tiles);
meaningful = struct('ironCurve', 0, 'meshVertices', 0, 'meshFaces', 0);
extra = extra(~isfield(getDefaultMagTile(), extra) & ~isfield(meaningful, extra));
if isempty(fieldnames(tiles))
    [tiles.r0] = deal(0);  % a struct without fields cannot be read
end
for k = 1:numel(extra)
    marks = cell(size(tiles));
    marks(~cellfun('isempty', {tiles.(extra{k})})) = {1};
    [tiles.(extra{k})] = marks{:};
end
end
