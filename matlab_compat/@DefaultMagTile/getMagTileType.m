function name = getMagTileType(tile)
%GETMAGTILETYPE The capitalised name of a tile's type.
if numel(tile) ~= 1
    error('magtense_cyl:input', 'getMagTileType takes one tile, not %d', numel(tile));
end
tile = asStructs(tile);
[~, known] = getMagTileType('cylinder');
names = fieldnames(known);
names = names(cell2mat(struct2cell(known)) == tile.tileType);
if isempty(names)
    error('magtense_cyl:input', 'tileType %d has no name in MagTense', tile.tileType);
end
name = [upper(names{1}(1)), names{1}(2:end)];
end
