function tiles = withFields(tiles, columns)
%WITHFIELDS Tiles with the engine's results written in; their extra fields stay as they are.
%   Each field of COLUMNS is a matrix with one column per tile.
if isempty(tiles)
    return
end
template = getDefaultMagTile();
names = fieldnames(columns);
for k = 1:numel(names)
    name = names{k};
    values = num2cell(reshape(columns.(name), [size(template.(name)), numel(tiles)]), [1 2]);
    [tiles.(name)] = values{:};
end
end
