function disp(tiles)
%DISP Show the properties.
disp(asStructs(tiles));
end
