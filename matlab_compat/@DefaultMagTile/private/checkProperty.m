function checkProperty(name)
%CHECKPROPERTY Refuse a name that is no property.
if ~isfield(getDefaultMagTile(), name)
    error('magtense_cyl:input', 'DefaultMagTile has no property ''%s''', name);
end
end
