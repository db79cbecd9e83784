function number = numberOf(what, name, known)
%NUMBEROF The int32 that the struct KNOWN holds under NAME, whatever its case.
isText = ischar(name) || isa(name, 'string');
if isText && isfield(known, lower(char(name)))
    number = int32(known.(lower(char(name))));
    return
end
names = strjoin(fieldnames(known).', ', ');
if ~isText
    error('magtense_cyl:input', 'the %s must be a name: one of %s', what, names);
end
error('magtense_cyl:input', 'unknown %s ''%s''; the names are %s', what, char(name), names);
end
