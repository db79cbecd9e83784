function structs = withoutGaps(structs)
%WITHOUTGAPS Default tiles in place of the empty elements that an array gets when it grows.
gaps = cellfun('isempty', {structs.tileType}) & cellfun('isempty', {structs.magnetType});
if any(gaps)
    structs(gaps) = getDefaultMagTile();
end
end
