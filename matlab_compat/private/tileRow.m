function row = tileRow(tiles)
%TILEROW A struct array, DefaultMagTile objects, or a cell of them, as one 1 x n struct array.
%   A field that only some of the structs have is [] in the others.
if isstruct(tiles)
    row = reshape(tiles, 1, []);
elseif isa(tiles, 'DefaultMagTile')
    row = struct(tiles);
elseif isempty(tiles)
    row = repmat(getDefaultMagTile(), 1, 0);
elseif iscell(tiles)
    parts = cellfun(@tileRow, reshape(tiles, 1, []), 'UniformOutput', false);
    parts = parts(~cellfun('isempty', parts));
    row = joined(parts);
else
    error('magtense_cyl:input', ...
        'tiles must be a struct array, DefaultMagTile objects or a cell of them, not %s', class(tiles));
end
end

function row = joined(parts)
if isempty(parts)
    row = tileRow([]);
    return
end
own = cellfun(@fieldnames, parts, 'UniformOutput', false);
names = unique(vertcat(own{:}), 'stable');
values = cell(size(parts));
for k = 1:numel(parts)
    [~, places] = ismember(own{k}, names);
    values{k} = cell(numel(names), numel(parts{k}));
    values{k}(places, :) = reshape(struct2cell(parts{k}), [], numel(parts{k}));
end
row = cell2struct([values{:}], names, 1).';
end
