function number = numberOf(what, name, known)
%NUMBEROF The int32 that the struct KNOWN holds under NAME.
names = strjoin(fieldnames(known).', ', ');
if ~ischar(name) && ~isa(name, 'string')
    error('magtense_cyl:input', 'the %s must be a name: one of %s', what, names);
end
name = char(name);
if ~isfield(known, name)
    error('magtense_cyl:input', 'unknown %s ''%s''; the names are %s', what, name, names);
end
number = int32(known.(name));
end
